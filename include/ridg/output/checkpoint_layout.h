#pragma once

#include <ridg/mesh/cut_cells.h>
#include <ridg/output/checkpoint.h>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Checkpoints are little-endian.");

/// What the writer and the reader of checkpoints agree on.
namespace ridg::internal::checkpoint_layout
{
/// A run takes the lowest version that holds its data, so that older releases read it.
constexpr unsigned int layers_version = 2;
constexpr unsigned int greatest_depth_version = 3;
constexpr unsigned int tracking_version = 4;
constexpr unsigned int waves_version = 5;
constexpr unsigned int cut_cells_version = 6;
constexpr unsigned int levels_version = 7;
constexpr unsigned int walls_version = 8;
constexpr unsigned int keyed_version = 9;

std::size_t subcell_count(const Space &space);
/// Solid cells keep their places in the file, as zeros.
std::size_t box_dofs(const Space &space);
std::size_t n_elements_in(const Space &space);
/// In bytes, of what follows the subcells on the coarsest level.
std::size_t size_of_extras(const Space &space, std::size_t n_tracked);

/// The checksum is the sum of these over all records, so that the partition does not matter.
std::uint64_t record_checksum(std::uint64_t cell_number, const double *values, std::size_t count);
/// `sum` is that of this rank's lists of finer cells. Collective.
std::uint64_t data_checksum(const Space &space, const State &state, const CellRecords &subcells,
                            const std::vector<double> &tracked, std::uint64_t sum);
/// The first line. Its own checksum tells a damaged version number from a newer one.
std::string first_line(unsigned int version, const std::string &header);

/// Calls `visit(first value, bytes, place in the file)` for each run of cells that follow each
/// other in the box too.
template <typename Visitor>
void for_each_run(const Space &space, const std::size_t per_cell, const Visitor &visit)
{
  const Mesh &mesh = *space.mesh;
  const std::size_t cell_bytes = per_cell * sizeof(double);
  for (unsigned int first = 0, end = 0; first < mesh.n_owned(); first = end)
  {
    while (end < mesh.n_owned() &&
           mesh.global_number(end) == mesh.global_number(first) + end - first)
      ++end;
    visit(first * per_cell, (end - first) * cell_bytes, mesh.global_number(first) * cell_bytes);
  }
}

/// Calls `visit(finer level, writer, doubles, place in the file)` for each list of cells.
template <typename Visitor>
void for_each_list(const std::vector<std::vector<std::uint64_t>> &sizes, std::size_t place,
                   const Visitor &visit)
{
  for (std::size_t level = 0; level < sizes.size(); ++level)
    for (std::size_t writer = 0; writer < sizes[level].size();
         place += sizeof(double) * sizes[level][writer++])
      if (sizes[level][writer] > 0)
        visit(level, static_cast<int>(writer), sizes[level][writer], place);
}

/// Calls `visit(first value, bytes, place in the file)` for each element of this rank.
template <typename Visitor>
void for_each_element(const Space &space, const Visitor &visit)
{
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
    visit(space.cuts->start(e), space.cuts->record_size * sizeof(double),
          space.cuts->elements[e].number * space.cuts->record_size * sizeof(double));
}
} // namespace ridg::internal::checkpoint_layout
