#pragma once

#include <ridg/mesh/patch.h>
#include <ridg/numerics/transpose.h>

#include <cstdint>

namespace ridg::internal
{
struct Tile
{
  Index first; ///< the position of its first cell
  Index extent;
  Sides sides;
  std::size_t table; ///< where its region starts in the table of cells
};

/// Tiles of one shape, one per lane. Spare lanes repeat the last tile.
struct Batch : Patch
{
  PerLane<std::uint32_t> tiles{};
  unsigned int n_filled = 0;
  unsigned int kind = 0; ///< whatever else its tiles were grouped by
};

/// This rank's tiles, each with its region: the tile and a rim of one cell.
class Tiling
{
public:
  /// No tile may be split between ranks.
  Tiling(const Mesh &mesh, unsigned int tile_size);

  /// The cell at `place`, counted from the tile's first cell; -1 and the extent are in the rim.
  int cell(const Tile &tile, const Index &place) const
  {
    assert(is_within(place + rim, tile.extent + rim + rim));
    return cells[tile.table + flatten(place + rim, tile.extent + rim + rim)];
  }

  /// Where the record of that cell starts, for each tile of a batch.
  Offsets offsets(const Batch &batch, const Index &place, const std::size_t record_size,
                  const std::size_t within_record = 0) const
  {
    const std::size_t entry = flatten(place + rim, batch.extent + rim + rim);
    assert(is_within(place + rim, batch.extent + rim + rim));
    Offsets result;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      result[lane] = record_size * cells[tiles[batch.tiles[lane]].table + entry] + within_record;
    return result;
  }

  /// Groups the tiles by shape, by sides and by their entry in `kinds`. Reuses the memory of
  /// `batches`.
  void make_batches(const std::vector<std::uint8_t> &kinds, std::vector<Batch> &batches) const;

  std::vector<Batch> batches() const;

  /// The most batches that make_batches() can give.
  std::size_t max_batches() const;

  bool touches_ghosts(const Batch &batch) const;
  bool touches_ghosts(const std::size_t tile) const { return has_ghosts[tile]; }

  std::vector<Tile> tiles;
  Index largest_extent{1, 1, 1};
  Index rim{0, 0, 0}; ///< 1 in each direction of the mesh

private:
  std::vector<int> cells;
  std::vector<std::vector<std::uint32_t>> tiles_by_shape;
  std::vector<bool> has_ghosts;
};

/// Whether the partition leaves all tiles of this size whole. Collective.
bool keeps_tiles_whole(const Mesh &mesh, unsigned int tile_size);
} // namespace ridg::internal
