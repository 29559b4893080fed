#include <ridg/limiter/subcell_groups.h>

namespace ridg::internal
{
SubcellGroups::SubcellGroups(const Subcells &subcells, const Space &space, const Tiling &tiling)
    : walls(subcells, space.walls.get()), face_size(subcells.record_size / subcells.side),
      transfer_size(2 * space.dim() * face_size + subcells.record_size / subcells.count),
      subcells(subcells), mesh(*space.mesh), tiling(tiling)
{
}

Index SubcellGroups::wrapped(const Tile &tile, Index place) const
{
  for (unsigned int k = 0; k < mesh.box.dim; ++k)
    if (mesh.box.is_periodic(k) && tile.extent[k] == mesh.box.cells[k])
      place[k] = (place[k] + tile.extent[k]) % tile.extent[k];
  return place;
}

void SubcellGroups::link(const Tile &tile, const std::size_t slot)
{
  SubcellGroup &group = list[slot / n_lanes];
  const Index &place = places[std::min(slot, places.size() - 1)];
  const unsigned int lane = slot % n_lanes;
  const Mask own_lane = lane_mask(1U << lane);
  group.cells[lane] = tiling.cell(tile, place);
  group.subcells.first[lane] = mesh.position(group.cells[lane]);
  for (unsigned int number = 0; number < 2 * mesh.box.dim; ++number)
  {
    SubcellGroup::Face &face = group.faces[number];
    const Index beyond = wrapped(tile, place + face_offset(number));
    const int cell = tiling.cell_or_none(tile, beyond);
    if (mesh.box.is_boundary(mesh.position(group.cells[lane]), number))
      face.is_boundary = face.is_boundary | own_lane;
    if (cell == Tiling::solid)
      face.is_solid = face.is_solid | own_lane;
    if (cell < 0 || slot_at(tile, beyond) < 0)
      continue;

    const std::size_t other = slot_at(tile, beyond);
    const auto offset =
        static_cast<std::ptrdiff_t>((other / n_lanes * 2 * mesh.box.dim + opposite(number)) *
                                        face_size * n_lanes +
                                    other % n_lanes) -
        lane;
    auto piece =
        std::find_if(face.pieces.begin(), face.pieces.end(),
                     [&](const SubcellGroup::Piece &each) { return each.offset == offset; });
    if (piece == face.pieces.end())
      piece = face.pieces.insert(piece, {offset, no_lanes()});
    piece->lanes = piece->lanes | own_lane;
  }
}

void SubcellGroups::select(const Tile &tile, const CellFlags &troubled)
{
  const Index &rim = tiling.rim;
  const auto is_kept = [&](const Index &place)
  {
    return is_within(place, tile.extent) && tiling.cell(tile, place) >= 0 &&
           troubled[tiling.cell(tile, place)] > 0;
  };
  slots.assign(volume(tile.extent + rim + rim), -1);
  for_each_index(tile.extent,
                 [&](const Index &place)
                 {
                   if (is_kept(place))
                     for_each_index(rim + rim + Index{1, 1, 1}, [&](const Index &offset)
                                    { slot_at(tile, wrapped(tile, place + offset - rim)) = 0; });
                 });
  places.clear();
  for_each_index(tile.extent + rim + rim,
                 [&](const Index &entry)
                 {
                   int &slot = slot_at(tile, entry - rim);
                   slot = slot == 0 && tiling.cell(tile, entry - rim) >= 0
                              ? static_cast<int>(places.size())
                              : -1;
                   if (slot >= 0)
                     places.push_back(entry - rim);
                 });

  list.assign(n_vectors(places.size()), {});
  for (std::size_t slot = 0; slot < list.size() * n_lanes; ++slot)
  {
    link(tile, slot);
    if (slot < places.size() && is_kept(places[slot]))
      list[slot / n_lanes].kept_lanes |= 1U << slot % n_lanes;
  }
  for (SubcellGroup &group : list)
    group.subcells = subcells.patch(group.subcells.first);

  const auto grow = [&](std::vector<Vec> &array, const std::size_t per_group)
  { array.resize(std::max(array.size(), list.size() * per_group + 2)); };
  for (Level *level : {&now, &next})
  {
    grow(level->records, subcells.record_size);
    grow(level->borders, 2 * mesh.box.dim * face_size);
    grow(level->transfers, transfer_size);
  }
  grow(face_states, 2 * mesh.box.dim * face_size);
  grow(demands, subcells.count);
  if (walls.walls != nullptr)
    select_walls(tile);
}

void SubcellGroups::select_walls(const Tile &tile)
{
  WallBatches::Slots all;
  for (std::size_t slot = 0; slot < places.size(); ++slot)
  {
    all.cells.push_back(list[slot / n_lanes].cells[slot % n_lanes]);
    all.is_kept.push_back((list[slot / n_lanes].kept_lanes >> slot % n_lanes & 1U) != 0);
  }
  all.beside = [&](const std::size_t slot, const Index &offset)
  {
    const Index place = wrapped(tile, places[slot] + offset);
    return tiling.cell_or_none(tile, place) < 0 ? -1 : slot_at(tile, place);
  };
  walls.select(all);
  for (Level *level : {&now, &next})
    level->wall_sums.assign(walls.n_sums(), Vec(0.0));
}

void SubcellGroups::read_beyond(std::vector<Vec> &array, const std::size_t group,
                                const unsigned int face, Vec *result) const
{
  const std::size_t size = face_size;
  const Vec *so_far = on_face(array, group, face);
  for (const auto [offset, lanes] : list[group].faces[face].pieces)
  {
    const double *const source = as_doubles(&array[1]) + offset;
    for (std::size_t i = 0; i < size; ++i)
      result[i] = xsimd::select(lanes, Vec::load_unaligned(source + i * n_lanes), so_far[i]);
    so_far = result;
  }
  if (so_far != result)
    copy_vectors(so_far, size, result);
}
} // namespace ridg::internal
