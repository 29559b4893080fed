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
  // With this many, few lanes are idle whatever the shapes.
  const std::size_t many_tiles = 64;
  if (volume(TileGrid(box, largest).counts()) >= many_tiles)
    return largest;
  unsigned int best = largest;
  std::size_t least = lane_cost(box, best, rim);
  for (unsigned int size = largest - 1; size >= 2; --size)
    if (const std::size_t cost = lane_cost(box, size, rim); cost < least)
    {
      best = size;
      least = cost;
    }
  return best;
}

unsigned int tile_size(const Box &box, const Problem &problem, const Scheme &scheme)
{
  if (scheme.is_linear())
    return 1;
  if (scheme.method == Method::RIDG)
    return scheme.region_size;

  if (scheme.level_tile > 0)
    return scheme.level_tile;

  // Large tiles have less surface, but their arrays should stay in the cache.
  const std::size_t most_values = scheme.method == Method::RKDG ? 16384 : 1024;
  const std::size_t per_cell = problem.n_components() * power(scheme.degree + 1, box.dim);
  unsigned int size = scheme.largest_tile;
  while (size > 2 && per_cell * power(size, box.dim) > most_values)
    size /= 2;
  return cheapest_size(box, size, 1);
}
} // namespace ridg::internal
