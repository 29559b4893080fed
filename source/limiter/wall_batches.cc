#include <ridg/limiter/wall_batches.h>

namespace ridg::internal
{
namespace
{
template <typename Numbers>
void set_lane(LaneVectors &vectors, const unsigned int lane, const Numbers &values)
{
  for (unsigned int k = 0; k < max_dimension; ++k)
    as_doubles(&vectors[k])[lane] = values[k];
}
} // namespace

WallBatches::WallBatches(const Subcells &subcells, const WallCells *walls)
    : walls(walls), subcells(subcells), m(subcells.record_size / subcells.count)
{
}

void WallBatches::place_volumes(const Slots &slots, const std::size_t slot)
{
  const WallCell &cell = *walls->shapes[slots.cells[slot]];
  const std::size_t around = slots_around.size();
  for (std::size_t i = 0; i < SubcellNearby::n_cells; ++i)
    slots_around.push_back(slots.beside(slot, SubcellNearby::offset(i)));
  for (const WallVolume &volume : cell.volumes)
  {
    const Placed own{&volume, &cell, around};
    if (std::any_of(volume.members.begin(), volume.members.end(),
                    [&](const WallVolume::Member &member)
                    { return slot_of(own, member.where) < 0; }))
      continue;
    placed.push_back(own);
    for (const WallVolume::Member &member : volume.members)
      is_moved[slot_of(own, member.where) * subcells.count + member.where.subcell] = true;
  }
}

void WallBatches::hold_incomplete(const Slots &slots, const std::size_t slot)
{
  const WallCell &cell = *walls->shapes[slots.cells[slot]];
  const auto hold = [&](const std::size_t subcell)
  {
    if (is_moved[slot * subcells.count + subcell])
      return;
    assert(!slots.is_kept[slot] && "a tile's rim holds the rest of its volumes");
    ties[slot / n_lanes].held.push_back(subcell * n_lanes + slot % n_lanes);
  };
  for (const WallVolume &volume : cell.volumes)
    hold(volume.members.front().where.subcell);
  for (const WallCell::Follower &follower : cell.followers)
    hold(follower.subcell);
}

void WallBatches::add_lane(const Placed &own, const unsigned int lane)
{
  const WallVolume &volume = *own.volume;
  const Box &box = walls->geometry->box;
  Batch &batch = list.back();
  batch.slots[lane] = slot_of(own, volume.members.front().where);
  const std::size_t host = address(batch.slots[lane], volume.members.front().where.subcell);

  std::size_t n_seen = 0;
  for (const WallVolume::Neighbor &given : volume.neighbors)
    if (const int slot = slot_of(own, given.where); slot >= 0)
    {
      Neighbor &neighbor = neighbors[batch.neighbors.first + n_seen++];
      neighbor.addresses[lane] = address(slot, given.where.subcell);
      set_lane(neighbor.distance, lane, given.distance);
      set_lane(neighbor.weight, lane, given.weight);
    }
  as_doubles(&batch.has_spare_neighbors)[lane] = n_seen > box.dim ? 1 : 0;
  for (; n_seen < batch.neighbors.size; ++n_seen)
    neighbors[batch.neighbors.first + n_seen].addresses[lane] = host;

  for (std::size_t i = 0; i < batch.members.size; ++i)
    members[batch.members.first + i].addresses[lane] = host;
  for (std::size_t i = 0; i < volume.members.size(); ++i)
  {
    const WallVolume::Member &given = volume.members[i];
    Member &member = members[batch.members.first + i];
    member.addresses[lane] = address(slot_of(own, given.where), given.where.subcell);
    as_doubles(&member.is_there)[lane] = 1;
    set_lane(spots[batch.spots.first + i].place, lane, given.centre);
  }
  const auto set_spot = [&](const std::size_t i, const Coordinates &place, const unsigned int face)
  {
    Spot &spot = spots[batch.spots.first + i];
    set_lane(spot.place, lane, place);
    as_doubles(&spot.face_place[face / 2])[lane] = face % 2 - 0.5;
  };
  for (std::size_t i = 0; i < volume.ports.size(); ++i)
    set_spot(batch.members.size + i, volume.ports[i].place, volume.ports[i].face);
  set_spot(batch.spots.size - 1, volume.wall_place, 0);

  for (unsigned int k = 0; k < box.dim; ++k)
  {
    as_doubles(&batch.wall.area[k])[lane] = volume.wall[k] / subcells.fine_box.cell_size(k);
    as_doubles(&batch.wall.position[k])[lane] = box.coordinate(
        k, own.cell->position[k] + (volume.centroid[k] + volume.wall_place[k]) / subcells.side);
  }
  as_doubles(&batch.size)[lane] = volume.size;
  // The wall so damps no faster than that of a whole subcell, however thin the volume.
  as_doubles(&batch.wall.response)[lane] =
      volume.size /
      std::max(std::hypot(volume.wall[0], volume.wall[1], volume.wall[2]), volume.size);
}

void WallBatches::tie_lane(const Slots &slots, const Placed &own, const unsigned int lane)
{
  const WallVolume &volume = *own.volume;
  const Batch &batch = list.back();
  const unsigned int dim = subcells.fine_box.dim;
  const auto source = [&](const std::size_t spot)
  { return (batch.first_value + (1 + dim + spot) * m) * n_lanes + lane; };
  const auto ties_at = [&](const SubcellNearby &where) -> Ties &
  { return ties[slot_of(own, where) / n_lanes]; };
  const auto place = [&](const SubcellNearby &where)
  { return std::size_t{where.subcell} * n_lanes + slot_of(own, where) % n_lanes; };

  const SubcellNearby host = volume.members.front().where;
  ties_at(host).walls.push_back({place(host), 0, source(batch.spots.size - 1), nullptr});
  for (std::size_t i = 0; i < volume.ports.size(); ++i)
    ties_at(volume.ports[i].where)
        .ports.push_back({place(volume.ports[i].where), volume.ports[i].face,
                          source(batch.members.size + i), &volume.ports[i]});
  for (std::size_t i = 0; i < volume.members.size(); ++i)
  {
    const SubcellNearby where = volume.members[i].where;
    const std::size_t slot = slot_of(own, where);
    ties_at(where).members.push_back({place(where), batch.first_value * n_lanes + lane, source(i)});
    const Index within = unflatten(where.subcell, subcells.extent);
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if (const unsigned int k = face / 2; within[k] == (face % 2 == 0 ? 0 : subcells.side - 1))
        borders.push_back({(1 + (slot / n_lanes * 2 * dim + face) * m * subcells.n_lines +
                            flatten(with(within, k, 0), with(subcells.extent, k, 1))) *
                                   n_lanes +
                               slot % n_lanes,
                           source(i)});
    const std::size_t change = (batch.members.first + i) * m * n_lanes + lane;
    if (slots.is_kept[slot] && !slots.is_kept[batch.slots[lane]])
      straddlers.push_back({slots.cells[slot], where.subcell, 1, change});
    if (!slots.is_kept[slot] && slots.is_kept[batch.slots[lane]])
      straddlers.push_back({slots.cells[batch.slots[lane]], host.subcell, -1, change});
  }
}

void WallBatches::add_batch(const Slots &slots, const Placed *first, const unsigned int n_filled)
{
  const Vec zero(0.0);
  const LaneVectors origin{zero, zero, zero};
  Batch &batch = list.emplace_back(Batch{{origin, origin, zero},
                                         zero,
                                         zero,
                                         {},
                                         n_filled,
                                         {neighbors.size(), 0},
                                         {members.size(), 0},
                                         {spots.size(), 0},
                                         {borders.size(), 0},
                                         values.size()});
  std::size_t n_ports = 0;
  for (const Placed *own = first; own < first + n_filled; ++own)
  {
    batch.neighbors.size = std::max(batch.neighbors.size, own->volume->neighbors.size());
    batch.members.size = std::max(batch.members.size, own->volume->members.size());
    n_ports = std::max(n_ports, own->volume->ports.size());
  }
  batch.spots.size = batch.members.size + n_ports + 1;
  neighbors.resize(neighbors.size() + batch.neighbors.size, {{}, origin, origin});
  members.resize(members.size() + batch.members.size, {{}, zero});
  spots.resize(spots.size() + batch.spots.size, {origin, origin});
  values.resize(values.size() + (1 + subcells.fine_box.dim + batch.spots.size) * m);
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    add_lane(first[std::min(lane, n_filled - 1)], lane);
  for (unsigned int lane = 0; lane < n_filled; ++lane)
    tie_lane(slots, first[lane], lane);
  batch.borders.size = borders.size() - batch.borders.first;
}

void WallBatches::select(const Slots &slots)
{
  const auto has_wall = [&](const unsigned int cell) { return walls->shapes[cell] != nullptr; };
  const auto clear = [](auto &...lists) { (lists.clear(), ...); };
  clear(list, neighbors, members, spots, borders, straddlers, values, slots_around, placed);
  has_any = std::any_of(slots.cells.begin(), slots.cells.end(), has_wall);
  if (!has_any)
    return;

  const std::size_t n_groups = n_vectors(slots.cells.size());
  const std::size_t n_factors = walls->geometry->n_factors();
  ties.resize(std::max(ties.size(), n_groups));
  all_factors.resize(std::max(all_factors.size(), n_groups * n_factors));
  for (std::size_t g = 0; g < n_groups; ++g)
  {
    clear(ties[g].members, ties[g].ports, ties[g].walls, ties[g].held);
    Offsets cells = consecutive(g * n_lanes, slots.cells.size(), 1);
    for (std::size_t &cell : cells)
      cell = slots.cells[cell];
    ties[g].has_walls = std::any_of(cells.begin(), cells.end(), has_wall);
    if (ties[g].has_walls)
      walls->read_factors(cells, 0, n_factors, &all_factors[g * n_factors]);
  }
  is_moved.assign(slots.cells.size() * subcells.count, false);
  for (std::size_t slot = 0; slot < slots.cells.size(); ++slot)
    if (has_wall(slots.cells[slot]))
      place_volumes(slots, slot);
  for (std::size_t slot = 0; slot < slots.cells.size(); ++slot)
    if (has_wall(slots.cells[slot]))
      hold_incomplete(slots, slot);
  close_spare_lanes(slots.cells.size());

  // Volumes with as many members have about as many ports and neighbours.
  std::stable_sort(placed.begin(), placed.end(),
                   [](const Placed &a, const Placed &b)
                   { return a.volume->members.size() < b.volume->members.size(); });
  for (std::size_t first = 0; first < placed.size(); first += n_lanes)
    add_batch(slots, &placed[first], std::min<std::size_t>(n_lanes, placed.size() - first));
}

/// They repeat the last cell, but have no volumes. So they all keep their state.
void WallBatches::close_spare_lanes(const std::size_t n_slots)
{
  if (!ties[(n_slots - 1) / n_lanes].has_walls)
    return;
  const WallGeometry &geometry = *walls->geometry;
  const Mask is_used = lane_mask((2U << (n_slots - 1) % n_lanes) - 1);
  Vec *const own = &all_factors[(n_slots - 1) / n_lanes * geometry.n_factors()];
  for (std::size_t i = 0; i < geometry.n_factors(); ++i)
    own[i] = xsimd::select(
        is_used, own[i],
        Vec(i >= geometry.first_kept_share() && i < geometry.first_inner_aperture(0) ? 1 : 0));
}
} // namespace ridg::internal
