#include <ridg/app/resources.h>

#include <ridg/base/threads.h>
#include <ridg/mesh/mesh.h>
#include <ridg/stepping/methods.h>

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
  return static_cast<double>(volume(description.box.cells)) * description.problem.n_components() *
         Modes(description.box.dim, description.scheme.degree, description.scheme.basis).size();
}

} // namespace

double estimate_memory(const Case &description, const int n_ranks)
{
  const Box &box = description.box;
  const auto n_cells = static_cast<double>(volume(box.cells));
  const unsigned int tile = tile_size(box, description.problem, description.scheme);
  const double libraries = 170e6;
  const std::array<double, max_dimension> mesh_per_cell{300, 450, 800};
  const Memory memory = stepping_memory(box, description.problem, description.scheme);
  double bytes =
      n_ranks * (libraries + sizeof(double) * memory.per_thread * n_threads()) +
      sizeof(double) * memory.per_cell * n_cells +
      mesh_per_cell[box.dim - 1] * n_cells * (is_distributed(box, tile, n_ranks) ? 1 : n_ranks);
  if (description.output.frames > 0)
    bytes += 24 * n_dofs(description) +
             n_cells * (400 + std::pow(description.output.subdivisions + 1, box.dim) *
                                  (50 + 12 * description.problem.n_components()));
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
