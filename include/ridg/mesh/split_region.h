#pragma once

#include <ridg/mesh/tiling.h>

namespace ridg::internal
{
/// One tile's region as a patch, with a part of it in each lane. A whole region per lane would
/// leave the cache.
///
///     region   r T T T T T r         Where the lanes do not divide the region, neighbouring
///     lane 0   r T T T               parts overlap by one cell, and both compute it.
///     lane 1         T T T r
///
/// A tile has no rim at the boundary, at its `ends`, nor in a periodic direction that it spans.
class SplitRegion
{
public:
  /// Where the lanes find the traces beyond one outer face of the patch.
  struct Neighbors
  {
    Mask adjacent = no_lanes();    ///< in the outermost layer of the next lane
    Mask overlapping = no_lanes(); ///< in the layer behind that
    Mask wrapped = no_lanes();     ///< in the outermost layer at the region's other end
    int shift = 0;                 ///< to the next lane
    int wrap_shift = 0;
  };

  SplitRegion(const Box &box, const Index &first, const Index &tile_extent,
              unsigned int lanes = n_lanes, const Sides &ends = {});

  Neighbors neighbors(unsigned int face) const;

  /// Counted from the tile's first cell.
  Index in_tile(const unsigned int lane, const Index &place) const
  {
    return patch.first[lane] + place - tile_first;
  }

  Patch patch;
  Sides has_rim{};

private:
  Index tile_first;
  Index parts{1, 1, 1};
  std::array<bool, max_dimension> wraps{};
};
} // namespace ridg::internal
