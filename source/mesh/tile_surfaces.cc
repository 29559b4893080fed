#include <ridg/mesh/tile_surfaces.h>

namespace ridg::internal
{
TileSurfaces::TileSurfaces(const Mesh &mesh, const Tiling &tiling, const std::size_t cell_face_size)
    : n_faces(2 * mesh.box.dim), cell_face_size(cell_face_size),
      neighbor_records(n_faces * tiling.tiles.size())
{
  for (unsigned int k = 0; k < mesh.box.dim; ++k)
    record_size = std::max(record_size, cell_face_size * volume(with(tiling.largest_extent, k, 1)));
  record_size = static_cast<std::size_t>(mesh.communicator.max(static_cast<double>(record_size)));

  const std::vector<std::uint32_t> tile_of_cell = tiling.tiles_of_cells(mesh.n_owned());

  std::size_t n_records = neighbor_records.size();
  std::vector<Exchange::Item> to_send;
  std::vector<Exchange::Item> to_receive;
  for (std::size_t record = 0; record < neighbor_records.size(); ++record)
  {
    const Tile &tile = tiling.tiles[record / n_faces];
    const unsigned int face = record % n_faces;
    // A face is known by its first cell that has a neighbour.
    int cell = Mesh::no_cell;
    int beyond = Mesh::no_cell;
    tiling.for_each_surface_pair(tile, face,
                                 [&](const Index & /*place*/, const int inside, const int outside)
                                 {
                                   if (cell == Mesh::no_cell)
                                     std::tie(cell, beyond) = std::pair(inside, outside);
                                 });
    neighbor_records[record] = record;
    if (mesh.is_ghost(beyond))
    {
      const int rank = mesh.ghost_owner(beyond);
      to_send.push_back({rank, mesh.global_number(cell) * n_faces + face, record});
      to_receive.push_back(
          {rank, mesh.global_number(beyond) * n_faces + opposite(face), n_records});
      neighbor_records[record] = n_records++;
    }
    else if (beyond != Mesh::no_cell)
      neighbor_records[record] = tile_of_cell[beyond] * n_faces + opposite(face);
  }
  records.resize(n_records * record_size);
  exchange.emplace(mesh.communicator, record_size, std::move(to_send), std::move(to_receive));
}

std::size_t TileSurfaces::size(const Batch &batch, const unsigned int face) const
{
  const std::size_t count = cell_face_size * volume(with(batch.extent, face / 2, 1));
  assert(count <= record_size);
  return count;
}

Offsets TileSurfaces::own_offsets(const Batch &batch, const unsigned int face) const
{
  Offsets offsets;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    offsets[lane] = (batch.tiles[lane] * n_faces + face) * record_size;
  return offsets;
}

void TileSurfaces::publish(const Batch &batch, const unsigned int face, const Vec *values)
{
  scatter(values, size(batch, face), records.data(), own_offsets(batch, face));
}

void TileSurfaces::read_own(const Batch &batch, const unsigned int face, Vec *values) const
{
  gather(records.data(), own_offsets(batch, face), size(batch, face), values);
}

void TileSurfaces::read_neighbor(const Batch &batch, const unsigned int face, Vec *values) const
{
  assert(!batch.is_on_boundary(face));
  Offsets offsets;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    offsets[lane] = neighbor_records[batch.tiles[lane] * n_faces + face] * record_size;
  gather(records.data(), offsets, size(batch, face), values);
}
} // namespace ridg::internal
