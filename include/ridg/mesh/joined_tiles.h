#pragma once

#include <ridg/mesh/tile_set.h>

namespace ridg::internal
{
/// Small tiles fit a front closely, but pay for their rims. So those of a block are advanced
/// together.
enum class Joining
{
  none,
  boxes, ///< into few boxes without gaps
  blocks ///< all of them, with the gaps
};

/// In tiles.
struct TileBox
{
  Index first;
  Index extent;
};

/// What one of a set's tiles is joined into. That does not depend on the partition.
TileBox joined_tiles(const TileSet &tiles, const Index &tile, Joining joining);
} // namespace ridg::internal
