#include <ridg/geometry/wall_geometry.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{
WallGeometry::WallGeometry(const Box &box, const Field &solid, const unsigned int degree,
                           const int side)
    : box(box), side(side), count(power(side, box.dim)), n_lines(count / side),
      factors(n_factors(), 1.0)
{
  WallPieces pieces(box, solid, degree, side);
  const WallMerging merging(pieces);
  for (auto &[number, cut] : pieces.cut_cells)
    add_cell(pieces, unflatten(number, box.cells)).shape = std::move(cut.shape);
  for (const WallMerging::Group &group : merging.groups)
    if (!group.empty())
      add_volume(pieces, merging, group);
  for (auto &[number, cell] : cells)
  {
    fill_solids(cell);
    cell.fluid_share =
        std::accumulate(weights(cell), weights(cell) + count, 0.0) / static_cast<double>(count);
  }
  whole_cells = std::move(pieces.whole_cells);
  unresolved = std::move(pieces.unresolved);
}

double &WallGeometry::aperture(const WallCell &cell, const Index &place, const unsigned int face)
{
  const unsigned int k = face / 2;
  const Index extent = cube(box.dim, side);
  const int layer = place[k] - (face % 2 == 0 ? 1 : 0);
  return factors[cell.first_factor +
                 (layer < 0 || layer == side - 1
                      ? first_face_aperture(face) + flatten(with(place, k, 0), with(extent, k, 1))
                      : first_inner_aperture(k) +
                            flatten(with(place, k, layer), with(extent, k, side - 1)))];
}

/// Its subcells start as plain or solid ones.
WallCell &WallGeometry::add_cell(const WallPieces &pieces, const Index &position)
{
  const auto [entry, is_new] = cells.try_emplace(flatten(position, box.cells));
  WallCell &cell = entry->second;
  if (!is_new)
    return cell;
  cell.position = position;
  cell.first_factor = factors.size();
  factors.resize(factors.size() + n_factors(), 1.0);
  cell.open_shares.fill(std::vector<double>(side + 1));
  for_each_index(cube(box.dim, side),
                 [&](const Index &place)
                 {
                   const bool is_solid =
                       pieces.at(pieces.first_subcell(position) + place).is_empty();
                   factors[cell.first_factor + cell.kinds.size()] = is_solid ? 0 : 1;
                   cell.kinds.push_back(is_solid ? WallCell::Kind::solid : WallCell::Kind::plain);
                   Coordinates &centre = cell.places.emplace_back();
                   for (unsigned int k = 0; k < box.dim; ++k)
                     centre[k] = (place[k] + 0.5) / side;
                   for (unsigned int face = 0; face < 2 * box.dim && is_solid; ++face)
                     aperture(cell, place, face) = 0;
                   for (unsigned int face = 0; face < 2 * box.dim; ++face)
                     if (face % 2 == 1 || place[face / 2] == 0)
                       cell.open_shares[face / 2][place[face / 2] + face % 2] +=
                           pieces.aperture(pieces.first_subcell(position) + place, face) /
                           static_cast<double>(n_lines);
                 });
  return cell;
}

void WallGeometry::add_volume(const WallPieces &pieces, const WallMerging &merging,
                              const WallMerging::Group &group)
{
  const WallVolume volume(pieces, merging, group);
  const Index home = pieces.cell_of(group.front());
  for (std::size_t i = 0; i < group.size(); ++i)
  {
    const Index position = pieces.cell_of(group[i]);
    WallCell &cell = add_cell(pieces, box.wrapped(position));
    const SubcellNearby own = volume.members[i].where;
    cell.kinds[own.subcell] = WallCell::Kind::member;
    factors[cell.first_factor + own.subcell] =
        factors[cell.first_factor + first_kept_share() + own.subcell] = i == 0 ? volume.size : 0;
    for (unsigned int k = 0; k < box.dim; ++k)
      cell.places[own.subcell][k] = volume.centroid[k] / side + (home[k] - position[k]);
    const Index place = pieces.place_in_cell(group[i]);
    for (unsigned int face = 0; face < 2 * box.dim; ++face)
      aperture(cell, place, face) = 0;
    for (const WallVolume::Port &port : volume.ports)
      if (port.where.cell == own.cell && port.where.subcell == own.subcell)
        aperture(cell, place, port.face) = pieces.aperture(group[i], port.face);
    if (i == 0)
      cell.volumes.push_back(volume);
    else
      cell.followers.push_back(
          {own.subcell,
           SubcellNearby::find(pieces, position, group.front()).value_or(SubcellNearby())});
  }
}

/// Layer by layer, so that mirrored cells are filled alike.
void WallGeometry::fill_solids(WallCell &cell) const
{
  const Index extent = cube(box.dim, side);
  std::vector<int> sources(count);
  for (std::size_t i = 0; i < count; ++i)
    sources[i] = cell.kinds[i] == WallCell::Kind::solid ? -1 : static_cast<int>(i);
  while (std::count(sources.begin(), sources.end(), -1) > 0)
  {
    const std::vector<int> before = sources;
    for (std::size_t i = 0; i < count; ++i)
      for (unsigned int face = 0; face < 2 * box.dim && sources[i] < 0; ++face)
        if (const Index beyond = unflatten(i, extent) + face_offset(face);
            is_within(beyond, extent))
          sources[i] = before[flatten(beyond, extent)];
  }
  for (std::size_t i = 0; i < count; ++i)
    if (cell.kinds[i] == WallCell::Kind::solid)
    {
      cell.fillings.push_back(
          {static_cast<std::uint16_t>(i), static_cast<std::uint16_t>(sources[i])});
      cell.places[i] = cell.places[sources[i]];
    }
}

double WallGeometry::open_share(const WallCell &cell, const unsigned int k,
                                const double place) const
{
  const int layer = std::min(static_cast<int>(place * side), side - 1);
  const double *const ends = &cell.open_shares[k][layer];
  return ends[0] + (place * side - layer) * (ends[1] - ends[0]);
}

const WallCell *WallGeometry::find(const Index &position) const
{
  const auto found = cells.find(flatten(position, box.cells));
  return found == cells.end() ? nullptr : &found->second;
}

std::optional<bool> WallGeometry::is_solid(const Index &position) const
{
  if (find(position) != nullptr)
    return false;
  const auto found = whole_cells.find(flatten(position, box.cells));
  return found == whole_cells.end() ? std::nullopt : std::optional(found->second);
}
} // namespace ridg::internal
