#include <ridg/geometry/wall_volume.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// A place that counts from a subcell's centre, as seen from `origin`.
Coordinates seen_from(const Coordinates &origin, const unsigned int dim, const Index &subcell,
                      const Coordinates &place)
{
  Coordinates result{};
  for (unsigned int k = 0; k < dim; ++k)
    result[k] = subcell[k] + 0.5 + place[k] - origin[k];
  return result;
}

/// From the subcell `first`.
Coordinates centroid_of(const WallPieces &pieces, const WallMerging::Group &group,
                        const Index &first)
{
  Coordinates sum{};
  double volume = 0;
  for (const Index &member : group)
  {
    const SubcellPiece &piece = pieces.at(member);
    const Coordinates place = seen_from({}, pieces.box.dim, member - first, piece.centroid);
    volume += piece.volume;
    for (unsigned int k = 0; k < max_dimension; ++k)
      sum[k] += (place[k] - sum[k]) * piece.volume / volume;
  }
  return sum;
}

/// Those that two open faces lead to, and that touch the group. None so lies behind a thin solid.
std::vector<Index> subcells_around(const WallPieces &pieces, const WallMerging::Group &group)
{
  std::vector<Index> found = group;
  const auto touches = [&](const Index &subcell)
  {
    return std::any_of(group.begin(), group.end(),
                       [&](const Index &member) {
                         return is_within(subcell - member + Index{1, 1, 1}, {3, 3, 3});
                       });
  };
  for (std::size_t ring = 0, next = 0; ring < 2; ++ring)
    for (const std::size_t end = found.size(); next < end; ++next)
      for (unsigned int face = 0; face < 2 * pieces.box.dim; ++face)
        if (const Index beyond = found[next] + face_offset(face);
            touches(beyond) && std::count(found.begin(), found.end(), beyond) == 0 &&
            !pieces.is_outer(found[next], face) && pieces.aperture(found[next], face) > 0)
          found.push_back(beyond);
  found.erase(found.begin(), found.begin() + static_cast<std::ptrdiff_t>(group.size()));
  return found;
}
} // namespace

std::optional<SubcellNearby> SubcellNearby::find(const WallPieces &pieces, const Index &cell,
                                                 const Index &subcell)
{
  const Index place = pieces.cell_of(subcell) - cell + Index{1, 1, 1};
  if (!is_within(place, {3, 3, 3}))
    return std::nullopt;
  return SubcellNearby{static_cast<std::uint16_t>(flatten(place, {3, 3, 3})),
                       static_cast<std::uint16_t>(flatten(pieces.place_in_cell(subcell),
                                                          cube(pieces.box.dim, pieces.side)))};
}

Matrix invert_spread(const Matrix &spread)
{
  // Along a flat wall the least eigenvalue is about 1, and so errs by the square of this.
  const double faintest = 0.03;
  return solve(spread * spread + faintest * faintest * Matrix::identity(spread.rows()), spread);
}

/// What merging has left too stiff is thinner than a subcell. It gives up its outer faces, or else
/// counts as larger than it is.
WallVolume::WallVolume(const WallPieces &pieces, const WallMerging &merging,
                       const WallMerging::Group &group)
    : size(merging.volume_of(group)),
      centroid(centroid_of(pieces, group, pieces.first_subcell(pieces.cell_of(group.front()))))
{
  const bool closes_outer_faces = merging.widest_opening(group, true) > 4 * size;
  size = std::max(size,
                  merging.widest_opening(group, !closes_outer_faces) / (2 * WallMerging::stiffest));
  add_faces(pieces, merging, group, closes_outer_faces);
  add_neighbors(pieces, merging, group);
}

/// A face between two members stays open if it is a cell's, so that sections see its flux.
void WallVolume::add_faces(const WallPieces &pieces, const WallMerging &merging,
                           const WallMerging::Group &group, const bool closes_outer_faces)
{
  const unsigned int dim = pieces.box.dim;
  const Index cell = pieces.cell_of(group.front());
  double area = 0;
  for (const Index &member : group)
  {
    const auto locate = [&](const Coordinates &place)
    { return seen_from(centroid, dim, member - pieces.first_subcell(cell), place); };
    const auto add_wall = [&](const double part, const Coordinates &place)
    {
      area += part;
      for (unsigned int k = 0; k < dim && part > 0; ++k)
        wall_place[k] += (locate(place)[k] - wall_place[k]) * part / area;
    };
    const SubcellPiece &piece = pieces.at(member);
    Member &own = members.emplace_back(
        Member{SubcellNearby::find(pieces, cell, member).value_or(SubcellNearby()), {}});
    add_wall(piece.wall_area, piece.wall_centroid);
    for (unsigned int face = 0; face < 2 * dim; ++face)
    {
      const Index beyond = member + face_offset(face);
      const bool is_outer = pieces.is_outer(member, face);
      const bool is_inner = std::count(group.begin(), group.end(), beyond) > 0;
      const double aperture = is_outer && closes_outer_faces ? 0 : pieces.aperture(member, face);
      add_wall(piece.apertures[face] - aperture, piece.face_centroids[face]);
      if (aperture == 0 || (is_inner && pieces.cell_of(beyond) == pieces.cell_of(member)))
        continue;
      const Coordinates opening = pieces.opening(member, face);
      ports.push_back({own.where, face, locate(opening), opening});
      if (!is_inner)
        wall[face / 2] += face % 2 == 0 ? aperture : -aperture;
      if (!is_outer && merging.group_of(beyond) == nullptr)
        own.centre = locate({});
    }
  }
}

void WallVolume::add_neighbors(const WallPieces &pieces, const WallMerging &merging,
                               const WallMerging::Group &group)
{
  const unsigned int dim = pieces.box.dim;
  const Index cell = pieces.cell_of(group.front());
  std::vector<Index> hosts;
  std::vector<Coordinates> distances;
  for (const Index &subcell : subcells_around(pieces, group))
  {
    const WallMerging::Group other = merging.around(subcell);
    const std::optional<SubcellNearby> where = SubcellNearby::find(pieces, cell, other.front());
    if (!where || std::count(hosts.begin(), hosts.end(), other.front()) > 0)
      continue;
    hosts.push_back(other.front());
    neighbors.push_back({*where, {}, {}});
    Coordinates &distance =
        distances.emplace_back(centroid_of(pieces, other, pieces.first_subcell(cell)));
    for (unsigned int k = 0; k < dim; ++k)
      distance[k] -= centroid[k];
  }
  if (neighbors.empty())
    return;
  const Matrix all(dim, distances.size(),
                   [&](const std::size_t k, const std::size_t j) { return distances[j][k]; });
  const Matrix weights = invert_spread(all * all.transposed()) * all;
  for (std::size_t j = 0; j < neighbors.size(); ++j)
    for (unsigned int k = 0; k < dim; ++k)
    {
      neighbors[j].distance[k] = static_cast<float>(all(k, j));
      neighbors[j].weight[k] = static_cast<float>(weights(k, j));
    }
}
} // namespace ridg::internal
