#include <ridg/levels/load_balance.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{
namespace
{
/// That of each owned cell, over that of a smooth one.
std::vector<double> work_of_cells(const Level &level)
{
  const double of_limited = 2 + 2.0 * level.space.dim();
  const double of_empty = 0.1;
  const Solution solution = level.solution();
  std::vector<double> work(level.mesh().n_owned(), 1);
  for (unsigned int cell = 0; cell < work.size(); ++cell)
    if (solution.subcells(cell) != nullptr && level.covered[cell] == 0)
      work[cell] = of_limited;
    else if (level.state[cell * level.space.dofs_per_cell()] <= level.vacuum())
      work[cell] = of_empty;
  return work;
}

std::shared_ptr<const TileSet> best_partition(const Level &level)
{
  const Mesh &mesh = level.mesh();
  const TileGrid grid(mesh.box, level.tile_size());
  TileSet::Numbers numbers =
      level.setup.problem.level > 0 ? mesh.tiles->numbers : TileSet::all_of(grid);
  const std::vector<double> weights = weigh_tiles(grid, numbers, level);
  return std::make_shared<TileSet>(mesh.box, level.tile_size(), std::move(numbers),
                                   mesh.communicator.size(), weights,
                                   mesh.tiles ? mesh.tiles->joined : 1);
}
} // namespace

std::vector<double> weigh_tiles(const TileGrid &grid, const TileSet::Numbers &tiles,
                                const Level &level)
{
  const Mesh &mesh = level.mesh();
  const std::vector<double> work = work_of_cells(level);
  // For each tile, its work and its cells.
  std::vector<double> sums(2 * tiles.size());
  for (unsigned int cell = 0; cell < work.size(); ++cell)
  {
    const std::size_t number = flatten(grid.tile_of(mesh.position(cell)), grid.counts());
    if (const auto found = std::lower_bound(tiles.begin(), tiles.end(), number);
        found != tiles.end() && *found == number)
    {
      sums[2 * (found - tiles.begin())] += work[cell];
      ++sums[2 * (found - tiles.begin()) + 1];
    }
  }
  mesh.communicator.sum(sums);
  std::vector<double> weights(tiles.size());
  for (std::size_t i = 0; i < tiles.size(); ++i)
  {
    // A new tile counts as smooth. Only one that is all solid is skipped.
    const Index tile = unflatten(tiles[i], grid.counts());
    const auto size = static_cast<double>(volume(grid.extent(tile)));
    if (sums[2 * i + 1] > 0)
      weights[i] = sums[2 * i] + (size - sums[2 * i + 1]) * sums[2 * i] / sums[2 * i + 1];
    else if (mesh.ends_at(grid.first_cell(tile)))
      weights[i] = size;
  }
  return weights;
}

std::shared_ptr<const TileSet> LoadBalance::review(const Level &level, const double n_steps)
{
  // The estimates are no better than the first. The second is about the set-up of a level.
  const double tolerated = 0.06;
  const double cost_in_steps = 12;
  const Communicator &ranks = level.space.communicator();
  const std::vector<double> work = work_of_cells(level);
  const double own = std::accumulate(work.begin(), work.end(), 0.0);
  const double busiest = ranks.max(own);
  if (busiest <= (1 + tolerated) * ranks.sum(own) / ranks.size())
    return nullptr;

  std::shared_ptr<const TileSet> tiles = best_partition(level);
  std::vector<double> loads(ranks.size());
  for (unsigned int cell = 0; cell < work.size(); ++cell)
    loads[tiles->owner_of(level.mesh().position(cell))] += work[cell];
  ranks.sum(loads);
  const auto [least, greatest] = std::minmax_element(loads.begin(), loads.end());
  // Each frame has a piece from the same ranks.
  const bool keeps_ranks = std::isinf(n_steps) || (!ranks.any(work.empty()) && *least > 0);
  if (busiest <= (1 + tolerated) * *greatest || !keeps_ranks)
    return nullptr;
  lost_steps += n_steps * (busiest / *greatest - 1);
  if (lost_steps < cost_in_steps)
    return nullptr;
  lost_steps = 0;
  return tiles;
}
} // namespace ridg::internal
