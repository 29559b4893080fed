#include <ridg/integrators/scheme.h>

#include <ridg/mesh/tile_grid.h>

#include <map>

namespace ridg::internal
{
namespace
{
/// The cells that all lanes of the widest SIMD vector work through, rims and idle lanes included.
std::size_t lane_cost(const Box &box, const unsigned int size, const unsigned int rim)
{
  const std::size_t widest = 8;
  const TileGrid grid(box, size);
  std::map<std::pair<Index, Sides>, std::size_t> counts;
  for_each_index(
      grid.counts(),
      [&](const Index &tile) {
        ++counts[{grid.extent(tile), box.sides_of(grid.first_cell(tile), grid.extent(tile))}];
      });
  std::size_t cost = 0;
  for (const auto &[shape, count] : counts)
    cost += (count + widest - 1) / widest *
            volume(shape.first + cube(box.dim, rim + 1) - Index{1, 1, 1});
  return cost;
}

} // namespace

unsigned int cheapest_size(const Box &box, const unsigned int largest, const unsigned int rim)
{
  const std::size_t many_tiles = 64;
  unsigned int best = largest;
  if (volume(TileGrid(box, largest).counts()) < many_tiles)
    for (unsigned int size = largest - 1; size >= 2; --size)
      if (lane_cost(box, size, rim) < lane_cost(box, best, rim))
        best = size;
  return best;
}

bool uses_linear_kernels(const Problem &problem, const Scheme &scheme)
{
  if (problem.linearity != Linearity::constant_coefficients || scheme.has_limiter ||
      scheme.takes_sub_steps() || (problem.has_solids && problem.n_components() == 1))
    return false;
  if (!problem.linear_feature().empty())
    return scheme.method != Method::RIDG || scheme.region_size == 1;
  if (problem.source_depends_on_state() || (problem.has_source() && scheme.iterates))
    return false;
  if (scheme.method != Method::RIDG || scheme.planned_steps)
    return true;
  // Beyond these sizes, the stencils of a system in 3D take too long to set up whatever the run.
  const bool is_too_large = problem.dim == 3 && problem.n_components() > 1 &&
                            scheme.modes(3).size() > (problem.wave_form ? 125 : 64);
  return scheme.region_size == 1 && !is_too_large;
}

unsigned int tile_size(const Box &box, const Problem &problem, const Scheme &scheme)
{
  if (uses_linear_kernels(problem, scheme))
    return 1;
  if (scheme.method == Method::RIDG)
    return scheme.region_size;

  // Large tiles have less surface, but their arrays should stay in the cache.
  const std::size_t most_values = scheme.method == Method::RKDG ? 16384 : 1024;
  const std::size_t per_cell = problem.n_components() * power(scheme.degree + 1, box.dim);
  unsigned int size = scheme.largest_tile;
  while (size > 2 && per_cell * power(size, box.dim) > most_values)
    size /= 2;
  return cheapest_size(box, size, 1);
}
} // namespace ridg::internal
