#pragma once

#include <ridg/geometry/box.h>

#include <algorithm>
#include <cstdint>

namespace ridg::internal
{
/// Divides a box into tiles of at most `size` cells per side, as equal as the cell counts allow.
class TileGrid
{
public:
  TileGrid(const Box &box, const unsigned int size)
      : dim(box.dim), grains(cube(dim, size > 1 ? box.grain : 1))
  {
    for (unsigned int k = 0; k < max_dimension; ++k)
    {
      groups[k] = box.cells[k] / grains[k];
      tiles[k] = (groups[k] - 1) / (static_cast<int>(size) / grains[k]) + 1;
    }
  }

  const Index &counts() const { return tiles; }

  Index first_cell(const Index &tile) const
  {
    Index cell{};
    for (unsigned int k = 0; k < max_dimension; ++k)
      cell[k] = grains[k] * static_cast<int>(std::int64_t{tile[k]} * groups[k] / tiles[k]);
    return cell;
  }

  Index extent(const Index &tile) const
  {
    return first_cell(tile + Index{1, 1, 1}) - first_cell(tile);
  }

  Index tile_of(const Index &cell) const
  {
    Index tile{};
    for (unsigned int k = 0; k < max_dimension; ++k)
      tile[k] =
          static_cast<int>(((cell[k] / grains[k] + std::int64_t{1}) * tiles[k] - 1) / groups[k]);
    return tile;
  }

  unsigned int shortest_side() const
  {
    const Index first = extent({0, 0, 0});
    return *std::min_element(first.begin(), first.begin() + dim);
  }

private:
  unsigned int dim;
  Index grains;
  Index groups{};
  Index tiles{};
};
} // namespace ridg::internal
