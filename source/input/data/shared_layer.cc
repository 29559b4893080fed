#include <ridg/input/data/shared_layer.h>

#include <ridg/base/shared_memory.h>

#include <cstring>

namespace ridg::internal
{
namespace
{
/// For plain values.
template <typename Value>
void send_from_root(const Communicator &communicator, std::vector<Value> &values)
{
  const std::string bytes = communicator.broadcast(
      {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(Value)});
  values.resize(bytes.size() / sizeof(Value));
  if (!values.empty())
    std::memcpy(values.data(), bytes.data(), bytes.size());
}

template <typename Value>
void send_from_root(const Communicator &communicator, Value &value)
{
  static_assert(std::is_trivially_copyable_v<Value>);
  MPI_Bcast(&value, sizeof(Value), MPI_BYTE, 0, communicator.get());
}

template <typename Value>
void match_size_of_root(const Communicator &communicator, std::vector<Value> &values)
{
  std::size_t size = values.size();
  send_from_root(communicator, size);
  values.resize(size);
}

void share_table(const Communicator &communicator, DataTable &table)
{
  match_size_of_root(communicator, table.axes);
  for (std::vector<double> &axis : table.axes)
    send_from_root(communicator, axis);
  table.values = std::static_pointer_cast<const double>(
      share_from_root(communicator, table.values.get(), table.size() * sizeof(double)));
  table.is_hole = std::static_pointer_cast<const char>(
      share_from_root(communicator, table.is_hole.get(), table.is_hole ? table.size() : 0));
}
} // namespace

void share_layer(const Communicator &communicator, DataLayer &layer)
{
  if (communicator.size() == 1)
    return;
  layer.path = communicator.broadcast(layer.path);
  send_from_root(communicator, layer.lines);
  send_from_root(communicator, layer.margins);
  send_from_root(communicator, layer.degrees);
  send_from_root(communicator, layer.origin);
  send_from_root(communicator, layer.metres_per_unit);
  send_from_root(communicator, layer.first_date);
  share_table(communicator, layer.table);
  match_size_of_root(communicator, layer.map);
  for (DataTable &table : layer.map)
    share_table(communicator, table);
}
} // namespace ridg::internal
