#include <ridg/geometry/wall_pieces.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
constexpr std::uint32_t empty_piece = 0;
constexpr std::uint32_t whole_piece = 1;
/// In subcells. On the two sides of a plate, the centroids of a face lie half a subcell apart.
constexpr double farthest_openings = 0.35;
} // namespace

WallPieces::WallPieces(const Box &box, const Field &solid, const unsigned int degree,
                       const int side)
    : box(box), side(side), solid(solid), fine_box(box), pieces{{}, SubcellPiece::whole(box.dim)}
{
  for (unsigned int k = 0; k < box.dim; ++k)
    fine_box.cells[k] *= side;
  Surfaces surfaces(box, {solid}, degree);
  if (surfaces.branches.level_sets.empty())
    return;
  for (const Index &position : surfaces.candidates())
  {
    const CellPlan plan = surfaces.plan(position);
    if (plan.is_doubtful)
      unresolved.push_back(position);
    if (!plan.levels.empty())
      cut_cell(surfaces, position, plan);
  }
}

void WallPieces::cut_cell(Surfaces &surfaces, const Index &position, const CellPlan &plan)
{
  CutCell cell{{plan.levels, {}}, {}};
  const auto is_solid_part = [&](const SideBits sides)
  {
    Branches &branches = surfaces.branches;
    const auto [entry, is_new] = cell.shape.is_solid.try_emplace(sides);
    if (is_new)
      entry->second = std::abs(branches.values(branches.outcome_of(plan.choice_on(sides)))
                                   .at(box.centre(position))
                                   .front()) > 0;
    return entry->second;
  };
  for_each_index(cube(box.dim, side),
                 [&](const Index &place)
                 {
                   const SubcellPiece piece =
                       SubcellCut(box.dim, plan.levels, side, place, is_solid_part).piece();
                   if (piece.is_empty())
                     return cell.pieces.push_back(empty_piece);
                   if (piece.apertures == pieces[whole_piece].apertures)
                     return cell.pieces.push_back(whole_piece);
                   cell.pieces.push_back(pieces.size());
                   pieces.push_back(piece);
                 });
  const auto [least, greatest] = std::minmax_element(cell.pieces.begin(), cell.pieces.end());
  if (*least == *greatest && *least <= whole_piece)
    whole_cells[flatten(position, box.cells)] = *least == empty_piece;
  else
    cut_cells[flatten(position, box.cells)] = std::move(cell);
}

Index WallPieces::place_in_cell(const Index &subcell) const
{
  Index place{};
  for (unsigned int k = 0; k < box.dim; ++k)
    place[k] = (subcell[k] % side + side) % side;
  return place;
}

Index WallPieces::cell_of(const Index &subcell) const
{
  const Index first = subcell - place_in_cell(subcell);
  return {first[0] / side, first[1] / side, first[2] / side};
}

bool WallPieces::is_solid(const Index &position) const
{
  const std::size_t key = flatten(position, box.cells);
  const auto [entry, is_new] = known_cells.try_emplace(key);
  if (is_new)
    entry->second = whole_cells.count(key) > 0
                        ? whole_cells.at(key)
                        : std::abs(solid.at(box.centre(position)).front()) > 0;
  return entry->second;
}

const SubcellPiece &WallPieces::at(const Index &subcell) const
{
  const Index position = box.wrapped(cell_of(subcell));
  if (const auto cell = cut_cells.find(flatten(position, box.cells)); cell != cut_cells.end())
    return pieces[cell->second.pieces[flatten(place_in_cell(subcell), cube(box.dim, side))]];
  return pieces[is_solid(position) ? empty_piece : whole_piece];
}

bool WallPieces::is_outer(const Index &subcell, const unsigned int face) const
{
  if (place_in_cell(subcell)[face / 2] != (face % 2 == 0 ? 0 : side - 1))
    return false;
  const Index position = box.wrapped(cell_of(subcell));
  if (box.is_boundary(position, face))
    return true;
  const Index beyond = box.wrapped(position + face_offset(face));
  return cut_cells.count(flatten(beyond, box.cells)) == 0 && is_solid(beyond);
}

double WallPieces::aperture(const Index &subcell, const unsigned int face) const
{
  const SubcellPiece &own = at(subcell);
  if (own.apertures[face] == 0 || is_outer(subcell, face))
    return own.apertures[face];
  const SubcellPiece &other = at(subcell + face_offset(face));
  if (own.is_split || other.is_split)
  {
    double square = 0;
    for (unsigned int k = 0; k < box.dim; ++k)
      if (k != face / 2)
        square +=
            std::pow(own.face_centroids[face][k] - other.face_centroids[opposite(face)][k], 2);
    if (square > farthest_openings * farthest_openings)
      return 0;
  }
  return std::min(own.apertures[face], other.apertures[opposite(face)]);
}

Coordinates WallPieces::opening(const Index &subcell, const unsigned int face) const
{
  const SubcellPiece &own = at(subcell);
  Coordinates place = aperture(subcell, face) == own.apertures[face]
                          ? own.face_centroids[face]
                          : at(subcell + face_offset(face)).face_centroids[opposite(face)];
  place[face / 2] = face % 2 - 0.5;
  return place;
}

bool WallPieces::has_wall(const Index &subcell) const
{
  if (at(subcell).is_empty())
    return false;
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
    if (aperture(subcell, face) < 1)
      return true;
  return false;
}
} // namespace ridg::internal
