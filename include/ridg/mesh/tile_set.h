#pragma once

#include <ridg/mesh/tile_grid.h>

#include <vector>

namespace ridg::internal
{
/// Some tiles of a box, and the rank of each. All ranks know all of it.
struct TileSet
{
  /// The lexicographic numbers of tiles, in order.
  using Numbers = std::vector<std::size_t>;

  /// Cuts a Z-order curve through the tiles into parts of equal weight. Without weights, they are
  /// all alike. No cut divides a *block* of `joined` tiles per side, which is a power of two.
  TileSet(const Box &box, unsigned int size, Numbers numbers, int n_ranks,
          const std::vector<double> &weights = {}, int joined = 1);

  static Numbers all_of(const TileGrid &grid);

  /// The place of a cell's tile in `numbers`, or -1.
  int find(const Index &cell) const;
  /// -1 for a cell that is in none.
  int owner_of(const Index &cell) const
  {
    const int place = find(cell);
    return place < 0 ? -1 : owners[place];
  }
  Index first_cell(const std::size_t place) const
  {
    return grid.first_cell(unflatten(numbers[place], grid.counts()));
  }
  Index extent(const std::size_t place) const
  {
    return grid.extent(unflatten(numbers[place], grid.counts()));
  }

  Index block_of(const Index &tile) const
  {
    return {tile[0] / joined, tile[1] / joined, tile[2] / joined};
  }

  Box box;
  TileGrid grid;
  int joined;
  Numbers numbers;
  std::vector<int> owners;
};
} // namespace ridg::internal
