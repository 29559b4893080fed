#pragma once

#include <ridg/mesh/joined_tiles.h>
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
  std::size_t table;     ///< where its region starts in the table of cells
  unsigned int any_cell; ///< one that it has
  bool has_gaps;         ///< whether its region lacks cells inside the box
  Sides ends{};          ///< the faces beyond which it sees nothing
};

/// Tiles of one shape, one per lane. Spare lanes repeat the last tile.
struct Batch : Patch
{
  PerLane<std::uint32_t> tiles{};
  unsigned int n_filled = 0;
  bool has_gaps = false; ///< whether any of its tiles has
  unsigned int kind = 0; ///< whatever else its tiles were grouped by
};

/// This rank's tiles, each with its region: the tile and a rim of one cell.
class Tiling
{
public:
  /// In place of a solid cell that touches one of the tile's.
  static constexpr int solid = -2;
  /// In place of any cell in the box that touches none of the tile's, and so may not be known here,
  /// and beyond the end of a level.
  static constexpr int unseen = -3;

  /// No tile may be split between ranks. Only those of a level can be joined.
  Tiling(const Mesh &mesh, unsigned int tile_size, Joining joining = Joining::none);

  /// The cell at `place`, counted from the tile's first cell; -1 and the extent are in the rim.
  /// It is below zero if there is none.
  int cell(const Tile &tile, const Index &place) const
  {
    assert(is_within(place + rim, tile.extent + rim + rim));
    return cells[tile.table + flatten(place + rim, tile.extent + rim + rim)];
  }

  /// The same at any place. Beyond the rim there is none.
  int cell_or_none(const Tile &tile, const Index &place) const
  {
    return is_within(place + rim, tile.extent + rim + rim) ? cell(tile, place) : Mesh::no_cell;
  }
  /// Nor is there any beyond the tile's `ends`.
  int cell_before_ends(const Tile &tile, const Index &place) const
  {
    for (std::size_t k = 0; k < max_dimension; ++k)
      if ((place[k] < 0 && tile.ends[2 * k]) ||
          (place[k] >= tile.extent[k] && tile.ends[2 * k + 1]))
        return Mesh::no_cell;
    return cell_or_none(tile, place);
  }
  /// Like cell(), with one of the tile's cells in place of one that is missing.
  unsigned int cell_to_read(const Tile &tile, const Index &place) const
  {
    const int found = cell(tile, place);
    return found < 0 ? tile.any_cell : found;
  }
  /// A bit for each tile of a batch that has a cell at `place`.
  unsigned int lanes_with_cell(const Batch &batch, const Index &place) const;
  /// Where the record of cell_to_read() starts, for each tile of a batch.
  Offsets offsets(const Batch &batch, const Index &place, const std::size_t record_size,
                  const std::size_t within_record = 0) const
  {
    const std::size_t entry = flatten(place + rim, batch.extent + rim + rim);
    assert(is_within(place + rim, batch.extent + rim + rim));
    Offsets result;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      const Tile &tile = tiles[batch.tiles[lane]];
      const int found = cells[tile.table + entry];
      result[lane] = record_size * (found < 0 ? tile.any_cell : found) + within_record;
    }
    return result;
  }

  /// Calls `visit(place, cell, cell beyond)` wherever two cells meet in a face of a tile.
  template <typename Visitor>
  void for_each_surface_pair(const Tile &tile, const unsigned int face, const Visitor &visit) const
  {
    const unsigned int k = face / 2;
    for_each_index(with(tile.extent, k, 1),
                   [&](Index place)
                   {
                     place[k] = face % 2 == 0 ? 0 : tile.extent[k] - 1;
                     if (const int inside = cell(tile, place),
                         outside = cell(tile, place + face_offset(face));
                         inside >= 0 && outside >= 0)
                       visit(place, inside, outside);
                   });
  }

  /// The number of each owned cell's tile.
  std::vector<std::uint32_t> tiles_of_cells(std::size_t n_owned) const;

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
  void add_tile(const Mesh &mesh, const Index &first, const Index &extent, unsigned int any_cell);

  std::vector<int> cells;
  std::vector<std::vector<std::uint32_t>> tiles_by_shape;
  std::vector<bool> has_ghosts;
};

/// Whether the partition leaves all tiles of this size whole. Collective.
bool keeps_tiles_whole(const Mesh &mesh, unsigned int tile_size);
} // namespace ridg::internal
