#include <ridg/mesh/exchange.h>

#include <algorithm>
#include <cassert>
#include <tuple>

namespace ridg::internal
{
namespace
{
constexpr int message_tag = 7413;
}

Exchange::Exchange(const Communicator &communicator, const std::size_t record_size,
                   std::vector<Item> to_send, std::vector<Item> to_receive,
                   const std::size_t spacing)
    : communicator(communicator.get()), record_size(record_size), spacing(spacing),
      recipients(by_partner(std::move(to_send))), senders(by_partner(std::move(to_receive))),
      requests(recipients.size() + senders.size())
{
}

std::vector<Exchange::Partner> Exchange::by_partner(std::vector<Item> items) const
{
  const auto identity = [](const Item &item) { return std::tie(item.rank, item.key); };
  std::sort(items.begin(), items.end(),
            [&](const Item &a, const Item &b) { return identity(a) < identity(b); });
  items.erase(std::unique(items.begin(), items.end(),
                          [&](const Item &a, const Item &b) { return identity(a) == identity(b); }),
              items.end());

  std::vector<Partner> partners;
  for (const Item &item : items)
  {
    if (partners.empty() || partners.back().rank != item.rank)
      partners.push_back({item.rank, {}, {}});
    partners.back().records.push_back(item.record * (spacing == 1 ? record_size : 1));
  }
  for (Partner &partner : partners)
    partner.buffer.resize(partner.records.size() * record_size);
  return partners;
}

Exchange Exchange::of_cells(const Mesh &mesh, const std::size_t record_size,
                            const std::vector<int> &slots)
{
  std::vector<Item> to_send;
  std::vector<Item> to_receive;
  for (int ghost = static_cast<int>(mesh.n_owned()); ghost < static_cast<int>(mesh.n_local());
       ++ghost)
  {
    const auto add = [&](const int cell, std::vector<Item> &items)
    {
      if (const int record = slots.empty() ? cell : slots[cell]; record >= 0)
        items.push_back(
            {mesh.ghost_owner(ghost), mesh.global_number(cell), static_cast<std::size_t>(record)});
    };
    add(ghost, to_receive);
    mesh.for_each_touching(ghost,
                           [&](const int cell)
                           {
                             if (!mesh.is_ghost(cell))
                               add(cell, to_send);
                           });
  }
  return {mesh.communicator, record_size, std::move(to_send), std::move(to_receive)};
}

template <typename Number>
void Exchange::start(const Number *records, Traffic &traffic)
{
  assert(records != nullptr || recipients.empty());
  ++traffic.exchanges;
  MPI_Request *request = requests.data();
  for (Partner &sender : senders)
    MPI_Irecv(sender.buffer.data(), static_cast<int>(sender.buffer.size()), MPI_DOUBLE, sender.rank,
              message_tag, communicator, request++);
  for (Partner &recipient : recipients)
  {
    double *next = recipient.buffer.data();
    for (const std::size_t record : recipient.records)
      for (std::size_t i = 0; i < record_size; ++i)
        *next++ = records[record + i * spacing];
    MPI_Isend(recipient.buffer.data(), static_cast<int>(recipient.buffer.size()), MPI_DOUBLE,
              recipient.rank, message_tag, communicator, request++);
    ++traffic.messages;
    traffic.bytes += recipient.buffer.size() * sizeof(double);
  }
}

template <typename Number>
void Exchange::finish(Number *records)
{
  if (requests.empty())
    return;
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (const Partner &sender : senders)
    for (std::size_t i = 0; i < sender.records.size(); ++i)
      for (std::size_t j = 0; j < record_size; ++j)
        records[sender.records[i] + j * spacing] =
            static_cast<Number>(sender.buffer[i * record_size + j]);
}

template void Exchange::start(const double *, Traffic &);
template void Exchange::start(const float *, Traffic &);
template void Exchange::finish(double *);
template void Exchange::finish(float *);
} // namespace ridg::internal
