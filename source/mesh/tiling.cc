#include <ridg/mesh/tiling.h>

#include <ridg/mesh/tile_grid.h>

#include <limits>
#include <map>
#include <set>

namespace ridg::internal
{
namespace
{
constexpr std::size_t n_kinds = std::numeric_limits<std::uint8_t>::max() + 1;

/// Mostly a cell follows the one before, which saves the search.
int find_after(const Mesh &mesh, const int before, const Index &position)
{
  return before + 1 > 0 && before + 1 < static_cast<int>(mesh.n_local()) &&
                 mesh.position(before + 1) == position
             ? before + 1
             : mesh.find(position);
}
} // namespace

void Tiling::add_tile(const Mesh &mesh, const Index &first, const Index &extent,
                      const unsigned int any_cell)
{
  Tile &tile = tiles.emplace_back(
      Tile{first, extent, mesh.box.sides_of(first, extent), cells.size(), any_cell, false});
  const Index region = extent + rim + rim;
  for_each_index(region,
                 [&](const Index &entry)
                 {
                   // Owned cells run along x, which saves most of the walk.
                   const int x = std::clamp(entry[0] - 1, 0, extent[0] - 1);
                   cells.push_back(mesh.has_gaps()
                                       ? find_after(mesh,
                                                    cells.empty() ? Mesh::no_cell : cells.back(),
                                                    mesh.box.wrapped(first + entry - rim))
                                       : mesh.walk(static_cast<int>(any_cell) + x,
                                                   entry - rim - Index{x, 0, 0}));
                 });

  std::vector<bool> is_touched(mesh.has_gaps() ? volume(region) : 0);
  if (mesh.has_gaps())
    for (std::size_t i = 0; i < volume(extent); ++i)
      if (const Index place = unflatten(i, extent); cell(tile, place) >= 0)
        for_each_index(rim + rim + Index{1, 1, 1}, [&](const Index &offset)
                       { is_touched[flatten(place + offset, region)] = true; });
  for (std::size_t i = 0; i < is_touched.size(); ++i)
    if (int &entry = cells[tile.table + i];
        (entry < 0 || !is_touched[i]) &&
        is_within(mesh.box.wrapped(first + unflatten(i, region) - rim), mesh.box.cells))
    {
      entry = is_touched[i] && !mesh.ends_at(mesh.box.wrapped(first + unflatten(i, region) - rim))
                  ? solid
                  : unseen;
      tile.has_gaps = true;
    }
  for (unsigned int face = 0; face < 2 * mesh.box.dim && tile.has_gaps; ++face)
  {
    const unsigned int k = face / 2;
    bool has_ended = !tile.sides[face];
    for_each_index(with(region, k, 1),
                   [&](const Index &entry)
                   {
                     const int found =
                         cell(tile, with(entry - rim, k, face % 2 == 0 ? -1 : extent[k]));
                     has_ended = has_ended && (found == unseen || found == Mesh::no_cell);
                   });
    tile.ends[face] = has_ended;
  }
  has_ghosts.push_back(std::any_of(cells.begin() + tile.table, cells.end(),
                                   [&](const int entry) { return mesh.is_ghost(entry); }));
}

unsigned int Tiling::lanes_with_cell(const Batch &batch, const Index &place) const
{
  if (!batch.has_gaps)
    return every_lane;
  unsigned int lanes = every_lane;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    if (cell(tiles[batch.tiles[lane]], place) < 0)
      lanes &= ~(1U << lane);
  return lanes;
}

Tiling::Tiling(const Mesh &mesh, const unsigned int tile_size, const Joining joining)
{
  const bool joins = joining != Joining::none && mesh.tiles && mesh.tiles->joined > 1;
  const TileGrid grid = joins ? mesh.tiles->grid : TileGrid(mesh.box, tile_size);
  rim = cube(mesh.box.dim, 2) - Index{1, 1, 1};
  std::map<std::pair<Index, Sides>, std::vector<std::uint32_t>> shapes;
  std::vector<bool> is_placed(mesh.n_owned());
  for (unsigned int own = 0; own < mesh.n_owned(); ++own)
  {
    if (is_placed[own])
      continue;
    const Index number = grid.tile_of(mesh.position(own));
    const TileBox box =
        joins ? joined_tiles(*mesh.tiles, number, joining) : TileBox{number, {1, 1, 1}};
    const Index first = grid.first_cell(box.first);
    add_tile(mesh, first, grid.first_cell(box.first + box.extent) - first, own);
    const Tile &tile = tiles.back();
    for_each_index(tile.extent,
                   [&](const Index &place) { is_placed[cell_to_read(tile, place)] = true; });
    for (unsigned int k = 0; k < max_dimension; ++k)
      largest_extent[k] = std::max(largest_extent[k], tile.extent[k]);
    shapes[{tile.extent, tile.sides}].push_back(tiles.size() - 1);
  }

  for (auto &[shape, members] : shapes)
  {
    // Keeping the tiles at the partition together leaves most batches free of ghosts.
    std::stable_partition(members.begin(), members.end(),
                          [&](const std::uint32_t tile) { return !has_ghosts[tile]; });
    tiles_by_shape.push_back(std::move(members));
  }
}

std::vector<std::uint32_t> Tiling::tiles_of_cells(const std::size_t n_owned) const
{
  std::vector<std::uint32_t> numbers(n_owned);
  for (std::size_t t = 0; t < tiles.size(); ++t)
    for_each_index(tiles[t].extent,
                   [&](const Index &place) { numbers[cell_to_read(tiles[t], place)] = t; });
  return numbers;
}

void Tiling::make_batches(const std::vector<std::uint8_t> &kinds, std::vector<Batch> &batches) const
{
  batches.clear();
  for (const std::vector<std::uint32_t> &members : tiles_by_shape)
  {
    std::array<int, n_kinds> open_batch;
    open_batch.fill(-1);
    for (const std::uint32_t tile : members)
    {
      int &open = open_batch[kinds[tile]];
      if (open < 0 || batches[open].n_filled == n_lanes)
      {
        open = static_cast<int>(batches.size());
        batches.emplace_back();
      }
      Batch &batch = batches[open];
      batch.extent = tiles[tile].extent;
      batch.sides = tiles[tile].sides;
      batch.kind = kinds[tile];
      batch.has_gaps = batch.has_gaps || tiles[tile].has_gaps;
      for (unsigned int lane = batch.n_filled++; lane < n_lanes; ++lane)
      {
        batch.tiles[lane] = tile;
        batch.first[lane] = tiles[tile].first;
      }
    }
  }
}

std::vector<Batch> Tiling::batches() const
{
  std::vector<Batch> result;
  make_batches(std::vector<std::uint8_t>(tiles.size()), result);
  return result;
}

std::size_t Tiling::max_batches() const
{
  return std::min(tiles.size(), tiles.size() / n_lanes + n_kinds * tiles_by_shape.size());
}

bool Tiling::touches_ghosts(const Batch &batch) const
{
  return std::any_of(batch.tiles.begin(), batch.tiles.end(),
                     [&](const std::uint32_t tile) { return has_ghosts[tile]; });
}

bool keeps_tiles_whole(const Mesh &mesh, const unsigned int tile_size)
{
  const TileGrid grid(mesh.box, tile_size);
  std::set<Index> own_tiles;
  if (mesh.n_local() > mesh.n_owned())
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      own_tiles.insert(grid.tile_of(mesh.position(cell)));
  bool is_split = false;
  for (unsigned int ghost = mesh.n_owned(); ghost < mesh.n_local(); ++ghost)
    is_split = is_split || own_tiles.count(grid.tile_of(mesh.position(ghost))) > 0;
  return !mesh.communicator.any(is_split);
}
} // namespace ridg::internal
