#include <ridg/mesh/tiling.h>

#include <ridg/mesh/tile_grid.h>

#include <limits>
#include <map>

namespace ridg::internal
{
namespace
{
constexpr std::size_t n_kinds = std::numeric_limits<std::uint8_t>::max() + 1;
}

Tiling::Tiling(const Mesh &mesh, const unsigned int tile_size)
{
  const TileGrid grid(mesh.box, tile_size);
  rim = cube(mesh.box.dim, 2) - Index{1, 1, 1};
  std::map<std::pair<Index, Sides>, std::vector<std::uint32_t>> shapes;
  for (int corner = 0; corner < static_cast<int>(mesh.n_owned()); ++corner)
  {
    const Index number = grid.tile_of(mesh.position(corner));
    if (grid.first_cell(number) != mesh.position(corner))
      continue;
    const Index extent = grid.extent(number);
    const Tile tile{mesh.position(corner), extent, mesh.box.sides_of(mesh.position(corner), extent),
                    cells.size()};
    bool sees_ghost = false;
    for_each_index(tile.extent + rim + rim,
                   [&](const Index &entry)
                   {
                     // Owned cells run along x, which saves most of the walk.
                     const int x = std::clamp(entry[0] - 1, 0, tile.extent[0] - 1);
                     cells.push_back(mesh.walk(corner + x, entry - rim - Index{x, 0, 0}));
                     sees_ghost = sees_ghost || mesh.is_ghost(cells.back());
                   });
    for (unsigned int k = 0; k < max_dimension; ++k)
      largest_extent[k] = std::max(largest_extent[k], tile.extent[k]);
    shapes[{tile.extent, tile.sides}].push_back(tiles.size());
    has_ghosts.push_back(sees_ghost);
    tiles.push_back(tile);
  }

  for (auto &[shape, members] : shapes)
  {
    // Keeping the tiles at the partition together leaves most batches free of ghosts.
    std::stable_partition(members.begin(), members.end(),
                          [&](const std::uint32_t tile) { return !has_ghosts[tile]; });
    tiles_by_shape.push_back(std::move(members));
  }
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
  bool is_split = false;
  for (unsigned int ghost = mesh.n_owned(); ghost < mesh.n_local(); ++ghost)
    for (unsigned int face = 0; face < 2 * mesh.box.dim; ++face)
      if (const int cell = mesh.neighbor(ghost, face);
          cell != Mesh::no_cell && !mesh.is_ghost(cell))
        is_split =
            is_split || grid.tile_of(mesh.position(cell)) == grid.tile_of(mesh.position(ghost));
  return !mesh.communicator.any(is_split);
}
} // namespace ridg::internal
