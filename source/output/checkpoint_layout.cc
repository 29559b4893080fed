#include <ridg/output/checkpoint_layout.h>

#include <fmt/format.h>
#include <zlib.h>

namespace ridg::internal::checkpoint_layout
{
namespace
{
std::uint32_t crc(const void *data, const std::size_t size, const std::uint32_t start = 0)
{
  return crc32_z(start, static_cast<const Bytef *>(data), size);
}
} // namespace

std::size_t subcell_count(const Space &space)
{
  return power(Subcells::side_of(space.modes), space.dim());
}

std::size_t box_dofs(const Space &space)
{
  return space.dofs_per_cell() * volume(space.box().cells);
}

std::size_t n_elements_in(const Space &space)
{
  return space.cuts ? space.cuts->owners.size() : 0;
}

std::size_t size_of_extras(const Space &space, const std::size_t n_tracked)
{
  return sizeof(double) * (n_tracked * subcell_count(space) * volume(space.box().cells) +
                           (space.cuts ? n_elements_in(space) * space.cuts->record_size : 0));
}

std::uint64_t record_checksum(const std::uint64_t cell_number, const double *values,
                              const std::size_t count)
{
  return crc(values, count * sizeof(double), crc(&cell_number, sizeof(cell_number)));
}

std::uint64_t data_checksum(const Space &space, const State &state, const CellRecords &subcells,
                            const std::vector<double> &tracked, std::uint64_t sum)
{
  const std::size_t count = tracked.size() / std::max(space.mesh->n_owned(), 1U);
  for (std::size_t cell = 0; cell * count < tracked.size(); ++cell)
    sum += record_checksum(space.mesh->global_number(cell), &tracked[cell * count], count);
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    sum += record_checksum(space.mesh->global_number(cell), &state[cell * space.dofs_per_cell()],
                           space.dofs_per_cell());
  for (const auto &[cell, record] : subcells)
    sum += record_checksum(space.mesh->global_number(cell), record.data(), record.size());
  for_each_element(space, [&](std::size_t first, std::size_t bytes, std::size_t place)
                   { sum += record_checksum(place, &state[first], bytes / sizeof(double)); });
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, space.communicator().get());
  return sum;
}

std::string first_line(const unsigned int version, const std::string &header)
{
  const std::string start = fmt::format("ridg checkpoint {}", version);
  return fmt::format("{} {:08x}", start,
                     crc(header.data(), header.size(), crc(start.data(), start.size())));
}
} // namespace ridg::internal::checkpoint_layout
