#pragma once

#include <ridg/levels/level.h>

namespace ridg::internal
{
/// Estimates of the work in tiles, from the solid, the empty and the limited cells of a level.
/// Collective.
std::vector<double> weigh_tiles(const TileGrid &grid, const TileSet::Numbers &tiles,
                                const Level &level);

/// Decides when a level is divided among the ranks anew: once their waiting for the busiest one has
/// cost as much as that takes.
class LoadBalance
{
public:
  /// The better partition, or null. `n_steps` is how long the present load has lasted, and infinite
  /// before the run. Collective.
  std::shared_ptr<const TileSet> review(const Level &level, double n_steps);

private:
  double lost_steps = 0;
};
} // namespace ridg::internal
