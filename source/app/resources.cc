#include <ridg/app/resources.h>

#include <ridg/base/threads.h>
#include <ridg/mesh/mesh.h>
#include <ridg/stepping/methods.h>

#include <fmt/format.h>

#include <ridg/app/job_limits.h>

namespace ridg::internal
{
namespace
{
/// What a rank takes before it has any cell.
constexpr double libraries = 170e6;

/// The doubles of the FourierSums: twice for a checkpoint or a frame, and those of the sub-steps.
double transform_memory(const Case &description)
{
  const Box &box = description.box;
  double n_cells = 0;
  for (const Section &section : description.sections)
  {
    double own = 1;
    for (unsigned int k = 0; k < box.dim; ++k)
      own *= (section.upper[k] - section.lower[k]) / box.cell_size(k) + 2;
    n_cells += own;
  }
  const auto n_all = static_cast<double>(volume(box.cells));
  return (description.has_complex_fields ? n_all : std::min(n_cells, n_all)) *
         (4.0 * static_cast<double>(description.frequencies.size()) + description.scheme.degree +
          6) *
         description.problem.n_components() * description.scheme.modes(box.dim).size();
}
} // namespace

double estimate_memory(const Case &description, const int n_ranks)
{
  const Box &box = description.box;
  const auto n_cells = static_cast<double>(volume(box.cells));
  const unsigned int tile = tile_size(box, description.problem, description.scheme);

  // In bytes: deal.II's triangulation with its faces and vertices, and the Mesh's tables.
  const std::array<double, max_dimension> mesh_per_cell{300, 450, 800};
  const double busy_threads =
      std::min<double>(n_threads(), std::ceil(n_cells / std::pow(tile, box.dim) / n_ranks));
  const Memory memory = stepping_memory(box, description.problem, description.scheme);
  // A checkpoint passes through a copy of the state.
  const double checkpoint_per_cell =
      description.checkpoints.are_written
          ? description.problem.n_components() * description.scheme.modes(box.dim).size()
          : 0;
  // Projection and norms take dense matrices between modes and points.
  const double point_matrices = 5.0 * sizeof(double) * description.scheme.modes(box.dim).size() *
                                std::pow(description.scheme.degree + 3, box.dim);
  double bytes =
      n_ranks * (libraries + point_matrices + sizeof(double) * memory.per_thread * busy_threads) +
      sizeof(double) * (memory.per_cell + checkpoint_per_cell) * n_cells +
      mesh_per_cell[box.dim - 1] * n_cells * (is_distributed(box, tile, n_ranks) ? 1 : n_ranks);
  if (!description.frequencies.empty())
    bytes += sizeof(double) * transform_memory(description);
  // A point of a frame has coordinates, connectivity and values, both raw and encoded.
  if (description.output.frames > 0)
    bytes += n_cells * std::pow(description.output.subdivisions + 1, box.dim) *
             (30 + 14 * description.problem.n_components());
  return bytes;
}

double affordable_cells(const Case &description, const Communicator &communicator)
{
  const double needed = estimate_memory(description, communicator.size());
  const double available = communicator.sum(usable_memory(communicator, libraries));
  if (needed > available)
    description.parameters.refuse("Mesh/Cells",
                                  fmt::format("the run needs about {} of memory, and {} are free. "
                                              "Use fewer cells, a lower degree or more machines.",
                                              describe_bytes(needed), describe_bytes(available)));
  const double fixed = communicator.size() * libraries;
  return (available - fixed) / (needed - fixed) *
         static_cast<double>(volume(description.box.cells));
}

std::string describe_bytes(const double bytes)
{
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

} // namespace ridg::internal
