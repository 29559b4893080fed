#include <ridg/app/resources.h>

#include <ridg/base/threads.h>
#include <ridg/mesh/mesh.h>

#include <fmt/core.h>
#include <sched.h>

#include <fstream>

namespace ridg::internal
{
namespace
{
/// On this machine, and within the limit of the job or container. Infinite if unknown.
double free_memory()
{
  double bytes = HUGE_VAL;
  std::ifstream info("/proc/meminfo");
  for (std::string word; info >> word;)
    if (double kibibytes = 0; word == "MemAvailable:" && info >> kibibytes)
      bytes = 1024 * kibibytes;
  if (double limit = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> limit)
    bytes = std::min(bytes, limit);
  return bytes;
}

double n_dofs(const Case &description)
{
  return static_cast<double>(volume(description.box.cells)) *
         description.equation().n_components() *
         Modes(description.box.dim, description.scheme.degree, description.scheme.basis).size();
}

/// In doubles: the arrays over all cells, and the scratch of a thread.
std::pair<double, double> integrator_memory(const Case &description, const unsigned int tile)
{
  const Scheme &scheme = description.scheme;
  const unsigned int dim = description.box.dim;
  const auto n_cells = static_cast<double>(volume(description.box.cells));
  const double dofs = n_dofs(description);
  const double m = description.equation().n_components();
  if (uses_stencil(description.problem, scheme))
  {
    const double n_blocks = scheme.method != Method::RIDG ? 1 : power(m > 1 ? 3 : 2, dim);
    const double n_variants = description.box.has_boundary() ? power(3, dim) : 1;
    return {3 * dofs + 8 * n_cells, 2 * n_blocks * n_variants * std::pow(dofs / n_cells, 2)};
  }
  const double n = scheme.degree + 1;
  const double nodal = m * std::pow(n, dim);
  const double limiter = scheme.has_limiter ? dofs + n_cells * m * (4 * dim + 4) : 0;
  const double region = n_lanes * nodal * std::pow(tile + 2, dim);
  if (scheme.method == Method::RKDG)
    return {limiter + dofs +
                n_cells * nodal * ((scheme.runge_kutta_order > 4 ? 6 : 3) + 4 * dim / (n * tile)),
            10 * region};
  return {limiter + 2 * dofs + n_cells * (nodal * 2 * dim / tile + 10),
          (m > 1 ? 20 : 5) * n * region};
}
} // namespace

double estimate_memory(const Case &description, const int n_ranks)
{
  const Box &box = description.box;
  const auto n_cells = static_cast<double>(volume(box.cells));
  const unsigned int tile = tile_size(box, description.problem, description.scheme);
  const double libraries = 170e6;
  const std::array<double, max_dimension> mesh_per_cell{300, 450, 800};
  const auto [arrays, scratch] = integrator_memory(description, tile);
  double bytes =
      n_ranks * (libraries + sizeof(double) * scratch * n_threads()) + sizeof(double) * arrays +
      mesh_per_cell[box.dim - 1] * n_cells * (is_distributed(box, tile, n_ranks) ? 1 : n_ranks);
  if (description.output.frames > 0)
    bytes += 24 * n_dofs(description) +
             n_cells * (400 + std::pow(description.output.subdivisions + 1, box.dim) *
                                  (50 + 12 * description.equation().n_components()));
  return bytes;
}

void require_resources(const Case &description, const Communicator &communicator)
{
  if (description.output.frames > 0 && n_dofs(description) > 4e9)
    description.parameters.refuse(
        "Mesh/Cells", fmt::format("{:.3g} unknowns exceed the index range of the VTU output, which "
                                  "ends at 4e9. Use fewer cells, or set Output/Frames = 0.",
                                  n_dofs(description)));
  const double needed = estimate_memory(description, communicator.size());
  const double available = communicator.sum(free_memory() / communicator.ranks_on_this_machine());
  if (needed > available)
    description.parameters.refuse("Mesh/Cells",
                                  fmt::format("the run needs about {} of memory, and {} are free. "
                                              "Use fewer cells, a lower degree or more machines.",
                                              describe_bytes(needed), describe_bytes(available)));
}

std::string describe_bytes(const double bytes)
{
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

unsigned int allowed_cores()
{
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : n_threads();
}
} // namespace ridg::internal
