#include <ridg/geometry/cut_geometry.h>

#include <ridg/geometry/merging.h>

#include <algorithm>
#include <bitset>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// Of a cell. Anything less is rounding.
constexpr double least_piece = 1e-16;
/// In cells. Users give the place of a point on a surface to a few digits.
constexpr double surface_tolerance = 0.01;
/// Per cell. A rod with a radius of 0.3 cells scatters twice as much as it should.
constexpr double sharpest_bend = 2.5;

SideBits sides_at(const CellPlan &plan, const Coordinates &point)
{
  SideBits sides = 0;
  for (std::size_t i = 0; i < plan.levels.size(); ++i)
    sides |= plan.levels[i].at(point) < 0 ? 1U << i : 0;
  return sides;
}

/// The level sets of the cells on both sides of a face, each once.
class FaceLevels
{
public:
  void add(const unsigned int side, const CellPolynomial &level, const unsigned int k)
  {
    CellPolynomial own = level.on_plane(k, side == 0 ? 1 : 0);
    // A surface that lies on the face belongs to neither side.
    if (own.spread() + std::abs(own.at({0.5, 0.5, 0.5})) < 1e-8 * level.spread())
      own = level.on_plane(k, side == 0 ? 1 - 1e-6 : 1e-6);
    std::size_t number = 0;
    while (number < levels.size() && own.sign_against(levels[number]) == 0)
      ++number;
    uses[side].emplace_back(number, number < levels.size() && own.sign_against(levels[number]) < 0);
    if (number == levels.size())
      levels.push_back(own);
  }

  SideBits sides_in_cell(const unsigned int side, const SideBits on_face) const
  {
    SideBits result = 0;
    for (std::size_t i = 0; i < uses[side].size(); ++i)
      result |= ((on_face >> uses[side][i].first & 1U) != 0) != uses[side][i].second ? 1U << i : 0;
    return result;
  }

  std::vector<CellPolynomial> levels;

private:
  std::array<std::vector<std::pair<std::size_t, bool>>, 2> uses; ///< with whether it is negated
};
} // namespace

CutGeometry::CutGeometry(Surfaces given, const unsigned int n_points,
                         const std::function<int(const Index &)> &zone_of)
    : surfaces(std::move(given)), zone_of(zone_of), n_points(n_points)
{
  std::vector<Index> cut;
  for (const Index &position : surfaces.candidates())
    if (const CellPlan plan = surfaces.plan(position); !plan.levels.empty())
    {
      if (add_cell(position).n_pieces > 1)
        cut.push_back(position);
    }
    else if (plan.is_doubtful)
      unresolved.push_back(position);
  for (const Index &position : cut)
    add_faces(position);
  merge_pieces(*this, zone_of);
  promote_neighbours();
  for (const Element &element : elements)
    for (const int piece : element)
      add_faces(Index(pieces[piece].cell));
}

const CutGeometry::Cell &CutGeometry::add_cell(const Index &position)
{
  const Box &box = surfaces.box;
  if (const Cell *known = find(position))
    return *known;
  Cell &cell = cells[flatten(position, box.cells)] = {surfaces.plan(position),
                                                      static_cast<int>(pieces.size()), 0};
  Partition partition = partition_cube(box.dim, cell.plan.levels, n_points);
  for (auto &[sides, rule] : partition.parts)
    if (const double volume = rule.sum(); volume > least_piece)
    {
      const std::size_t outcome = surfaces.branches.outcome_of(cell.plan.choice_on(sides));
      const bool is_solid =
          std::abs(surfaces.branches.values(outcome).at(box.centre(position)).front()) > 0;
      pieces.push_back({position, sides, outcome, is_solid, volume, std::move(rule)});
    }
  const auto first = pieces.begin() + cell.first_piece;
  if (!cell.plan.levels.empty() && (cell.plan.is_doubtful || partition.is_doubtful))
    unresolved.push_back(position);
  if (std::all_of(first, pieces.end(),
                  [&](const Piece &piece) {
                    return piece.outcome == first->outcome || (piece.is_solid && first->is_solid);
                  }))
  {
    pieces.resize(cell.first_piece + 1);
    cell.plan = {cell.plan.choice_on(pieces.back().sides), {}, {}};
    partition = partition_cube(box.dim, {}, n_points);
    pieces.back() = {position,          0, pieces.back().outcome, pieces.back().is_solid, 1,
                     partition.parts[0]};
  }
  cell.n_pieces = static_cast<int>(pieces.size()) - cell.first_piece;
  for (const auto &[key, rule] : partition.sheets)
    if (cell.plan.levels[key.second].curvature(rule.points[rule.points.size() / 2]) > sharpest_bend)
      unresolved.push_back(position);
  add_sheets(cell, partition);
  return cell;
}

void CutGeometry::add_sheets(const Cell &cell, Partition &partition)
{
  const Box &box = surfaces.box;
  for (auto &[key, rule] : partition.sheets)
  {
    for (std::size_t i = 0; i < rule.points.size(); ++i)
    {
      Coordinates &normal = rule.normals[i];
      for (unsigned int k = 0; k < box.dim; ++k)
        normal[k] /= box.cell_size(k);
      const double length = std::hypot(normal[0], normal[1], normal[2]);
      rule.weights[i] *= length;
      normal = {normal[0] / length, normal[1] / length, normal[2] / length};
    }
    if (rule.sum() > 0)
      contacts.push_back(
          {{piece_with(cell, key.first), piece_with(cell, key.first ^ (1U << key.second))},
           none,
           std::move(rule)});
  }
}

void CutGeometry::add_faces(const Index &position)
{
  const Box &box = surfaces.box;
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
  {
    const Index beyond = position + face_offset(face);
    if (!known_faces.emplace(flatten(position, box.cells), face).second)
      continue;
    std::array<const Cell *, 2> sides{find(position), nullptr};
    if (!box.is_boundary(position, face))
    {
      sides[1] = &add_cell(box.wrapped(beyond));
      known_faces.emplace(flatten(box.wrapped(beyond), box.cells), opposite(face));
    }
    if (face % 2 == 0)
      std::swap(sides[0], sides[1]);
    add_face(sides, face / 2, !is_within(beyond, box.cells));
  }
}

void CutGeometry::add_face(const std::array<const Cell *, 2> &sides, const unsigned int k,
                           const bool wraps)
{
  FaceLevels levels;
  for (const unsigned int side : {0, 1})
    for (std::size_t i = 0; sides[side] != nullptr && i < sides[side]->plan.levels.size(); ++i)
      levels.add(side, sides[side]->plan.levels[i], k);
  std::map<std::array<int, 2>, PointRule> rules;
  for (const auto &[on_face, rule] :
       partition_cube(surfaces.box.dim - 1, levels.levels, n_points).parts)
  {
    std::array<int, 2> touching{none, none};
    for (const unsigned int side : {0, 1})
      if (sides[side] != nullptr)
        touching[side] = piece_with(*sides[side], levels.sides_in_cell(side, on_face));
    rules[touching].append(rule);
  }
  for (auto &[touching, rule] : rules)
  {
    for (std::size_t i = 0; i < rule.points.size(); ++i)
    {
      rule.points[i] = off_plane(rule.points[i], k, 1);
      rule.weights[i] /= surfaces.box.cell_size(k);
      rule.normals.emplace_back()[k] = 1;
    }
    if (rule.sum() > 0)
      contacts.push_back({touching, static_cast<int>(k), std::move(rule), wraps});
  }
}

/// A plain cell can have only one element behind each face. Otherwise it becomes an element itself.
void CutGeometry::promote_neighbours()
{
  std::map<std::pair<int, int>, int> behind; // by piece and face
  std::set<int> promoted;
  for (const Contact &contact : contacts)
    for (const int side : {0, 1})
    {
      const int own = contact.pieces[side];
      const int other = contact.pieces[1 - side];
      if (own == none || other == none || pieces[own].is_solid || pieces[own].element != none ||
          !is_cut(pieces[other].cell) ||
          contact.area() * surfaces.box.cell_size(contact.direction) < 1e-10)
        continue;
      const int element = pieces[other].element;
      if (element == none ||
          behind.try_emplace({own, 2 * contact.direction + side}, element).first->second != element)
        promoted.insert(own);
    }
  for (const int piece : promoted)
  {
    pieces[piece].element = static_cast<int>(elements.size());
    elements.push_back({piece});
  }
}

const CutGeometry::Cell *CutGeometry::find(const Index &position) const
{
  const auto found = cells.find(flatten(position, surfaces.box.cells));
  return found == cells.end() ? nullptr : &found->second;
}

bool CutGeometry::is_cut(const Index &position) const
{
  const Cell *const cell = find(position);
  return cell != nullptr && (cell->n_pieces > 1 || pieces[cell->first_piece].element != none);
}

std::optional<bool> CutGeometry::is_solid(const Index &position) const
{
  const Cell *const cell = find(position);
  return cell == nullptr ? std::nullopt
                         : std::optional(cell->n_pieces == 1 && pieces[cell->first_piece].is_solid);
}

int CutGeometry::piece_with(const Cell &cell, const SideBits sides) const
{
  const auto misfit = [&](const Piece &piece) {
    return std::pair{std::bitset<most_level_sets>(piece.sides ^ sides).count(), -piece.volume};
  };
  const auto first = pieces.begin() + cell.first_piece;
  return static_cast<int>(std::min_element(first, first + cell.n_pieces,
                                           [&](const Piece &a, const Piece &b)
                                           { return misfit(a) < misfit(b); }) -
                          pieces.begin());
}

std::vector<int> CutGeometry::pieces_around(const Coordinates &place, const double radius)
{
  const Box &box = surfaces.box;
  const auto is_near = [&](const Index &cell)
  {
    double square = 0;
    for (unsigned int k = 0; k < box.dim; ++k)
      square += std::pow(std::max(std::abs(cell[k] + 0.5 - place[k]) - 0.5, 0.0), 2);
    return is_within(cell, box.cells) && square < radius * radius;
  };
  Index home{};
  for (unsigned int k = 0; k < box.dim; ++k)
    home[k] = std::clamp(static_cast<int>(place[k] + 1e-10), 0, box.cells[k] - 1);
  std::vector<int> found{piece_at(place) != none ? piece_at(place) : add_cell(home).first_piece};
  std::multimap<int, int> touching;
  for (const Contact &contact : contacts)
    if (const auto [a, b] = contact.pieces;
        !contact.wraps && is_near(pieces[a].cell) && is_near(pieces[b].cell))
      touching.insert({{a, b}, {b, a}});
  const auto reach = [&](const int piece)
  {
    if (pieces[piece].outcome == pieces[found[0]].outcome && !pieces[piece].is_solid &&
        zone_of(pieces[piece].cell) == zone_of(pieces[found[0]].cell) &&
        std::count(found.begin(), found.end(), piece) == 0)
      found.push_back(piece);
  };
  for (std::size_t next = 0; next < found.size(); ++next)
  {
    const auto [first, end] = touching.equal_range(found[next]);
    std::for_each(first, end, [&](const auto &entry) { reach(entry.second); });
    const Index cell = pieces[found[next]].cell;
    for (unsigned int face = 0; face < 2 * box.dim && !is_cut(cell); ++face)
      if (const Index beyond = cell + face_offset(face); is_near(beyond) && !is_cut(beyond))
        reach(add_cell(beyond).first_piece);
  }
  return found;
}

int CutGeometry::fullest_element(const Index &position) const
{
  const auto first = pieces.begin() + find(position)->first_piece;
  const auto size = [](const Piece &piece) { return piece.is_solid ? 0 : piece.volume; };
  return std::max_element(first, first + find(position)->n_pieces,
                          [&](const Piece &a, const Piece &b) { return size(a) < size(b); })
      ->element;
}

int CutGeometry::piece_at(const Coordinates &place) const
{
  const Box &box = surfaces.box;
  const auto piece_near = [&](const Index &offset, const double distance)
  {
    Index position{};
    Coordinates point{};
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      point[k] = place[k] + distance * offset[k];
      position[k] = std::clamp(static_cast<int>(point[k] + 1e-10), 0, box.cells[k] - 1);
      point[k] -= position[k];
    }
    const Cell *const cell = find(position);
    return cell == nullptr ? none : piece_with(*cell, sides_at(cell->plan, point));
  };
  int found = piece_near({}, 0);
  for (const double distance : {1e-7, surface_tolerance})
    for_each_index(cube(box.dim, 3),
                   [&](const Index &corner)
                   {
                     if (found == none || !pieces[found].is_solid)
                       return;
                     if (const int other = piece_near(corner - Index{1, 1, 1}, distance);
                         other != none &&
                         (pieces[other].element != none ||
                          (!pieces[other].is_solid && distance < surface_tolerance)))
                       found = other;
                   });
  return found != none && is_cut(pieces[found].cell) ? found : none;
}
} // namespace ridg::internal
