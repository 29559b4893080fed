#include <ridg/geometry/subcell_cut.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// Of a face. Anything less is rounding.
constexpr double least_aperture = 1e-14;
/// Per side, where a level set turns within the subcell.
constexpr int parts_at_turns = 4;

/// The level sets that may cross a subcell, on its unit cube.
struct ActiveLevels
{
  SideBits all_sides(const SideBits sides) const
  {
    SideBits all = fixed;
    for (std::size_t i = 0; i < numbers.size(); ++i)
      all |= (sides >> i & 1U) << numbers[i];
    return all;
  }

  std::vector<CellPolynomial> levels;
  std::vector<unsigned int> numbers;
  SideBits fixed = 0;
};

/// The simplices' diagonal follows the first level set's gradient, so that a mirrored shape gets
/// mirrored pieces.
void cut_into_simplices(const unsigned int dim, const ActiveLevels &active,
                        std::vector<Simplex> &bodies, std::vector<SimplexCut::Facet> &facets)
{
  const int parts = std::all_of(active.levels.begin(), active.levels.end(),
                                std::mem_fn(&CellPolynomial::is_monotone))
                        ? 1
                        : parts_at_turns;
  Coordinates size{};
  for (unsigned int k = 0; k < dim; ++k)
  {
    std::array<Coordinates, 2> ends{{{0.5, 0.5, 0.5}, {0.5, 0.5, 0.5}}};
    ends[0][k] = 0;
    ends[1][k] = 1;
    size[k] = (active.levels[0].at(ends[1]) < active.levels[0].at(ends[0]) ? -1.0 : 1.0) / parts;
  }
  for_each_index(cube(dim, parts),
                 [&](const Index &part)
                 {
                   Coordinates low{};
                   for (unsigned int k = 0; k < dim; ++k)
                     low[k] = (size[k] < 0 ? 1 : 0) + part[k] * size[k];
                   std::vector<CellPolynomial> levels;
                   for (const CellPolynomial &level : active.levels)
                     levels.push_back(level.on_box(low, size));
                   const auto placed = [&](Simplex shape)
                   {
                     for (Coordinates &corner : shape.corners)
                       for (unsigned int k = 0; k < dim; ++k)
                         corner[k] = low[k] + size[k] * corner[k];
                     shape.sides = active.all_sides(shape.sides);
                     return shape;
                   };
                   const SimplexCut cut(dim, levels, true);
                   for (const Simplex &body : cut.bodies)
                     bodies.push_back(placed(body));
                   for (const SimplexCut::Facet &facet : cut.facets)
                     facets.push_back({placed(facet.shape), active.numbers[facet.level], {}});
                 });
}

/// Labels each fluid part with the least one that it is connected to.
std::map<SideBits, SideBits> connect(const std::vector<Simplex> &fluid,
                                     const std::vector<SimplexCut::Facet> &facets)
{
  std::map<SideBits, SideBits> labels;
  for (const Simplex &body : fluid)
    labels[body.sides] = body.sides;
  for (std::size_t pass = 1; pass < labels.size(); ++pass)
    for (const SimplexCut::Facet &facet : facets)
      if (const auto below = labels.find(facet.shape.sides),
          above = labels.find(facet.shape.sides ^ 1U << facet.level);
          below != labels.end() && above != labels.end())
        below->second = above->second = std::min(below->second, above->second);
  return labels;
}

void add_moments(const Simplex &shape, const unsigned int dim, double &size, Coordinates &moment)
{
  const double measure = shape.measure();
  size += measure;
  for (unsigned int j = 0; j <= shape.dim; ++j)
    for (unsigned int k = 0; k < dim; ++k)
      moment[k] += measure * (shape.corners[j][k] - 0.5) / (shape.dim + 1);
}

void to_centroid(const double size, Coordinates &moment)
{
  for (double &entry : moment)
    entry = size > 0 ? entry / size : 0;
}
} // namespace

SubcellPiece SubcellPiece::whole(const unsigned int dim)
{
  SubcellPiece piece;
  piece.volume = 1;
  for (unsigned int face = 0; face < 2 * dim; ++face)
  {
    piece.apertures[face] = 1;
    piece.face_centroids[face][face / 2] = face % 2 - 0.5;
  }
  return piece;
}

SubcellCut::SubcellCut(const unsigned int dim, const std::vector<CellPolynomial> &levels,
                       const int side, const Index &place,
                       const std::function<bool(SideBits)> &is_solid)
    : dim(dim)
{
  const double size = 1.0 / side;
  ActiveLevels active;
  for (unsigned int i = 0; i < levels.size(); ++i)
    if (CellPolynomial own = levels[i].on_box({place[0] * size, place[1] * size, place[2] * size},
                                              {size, size, size});
        own.sign() == 0 && own.spread() > 0)
    {
      active.numbers.push_back(i);
      active.levels.push_back(std::move(own));
    }
    else if (own.sign() < 0)
      active.fixed |= 1U << i;
  if (active.levels.empty())
  {
    is_whole = !is_solid(active.fixed);
    return;
  }

  std::vector<SimplexCut::Facet> facets;
  cut_into_simplices(dim, active, bodies, facets);
  const std::size_t n_all = bodies.size();
  const auto drop = [&](const auto &condition)
  { bodies.erase(std::remove_if(bodies.begin(), bodies.end(), condition), bodies.end()); };
  drop([&](const Simplex &body) { return is_solid(body.sides); });
  is_whole = bodies.size() == n_all;
  if (is_whole || bodies.empty())
  {
    bodies.clear();
    return;
  }

  const std::map<SideBits, SideBits> labels = connect(bodies, facets);
  std::map<SideBits, double> volumes;
  for (const Simplex &body : bodies)
    volumes[labels.at(body.sides)] += body.measure();
  is_split = volumes.size() > 1;
  const SideBits largest =
      std::max_element(volumes.begin(), volumes.end(),
                       [](const auto &a, const auto &b) { return a.second < b.second; })
          ->first;
  const auto is_kept = [&](const SideBits sides)
  { return labels.count(sides) > 0 && labels.at(sides) == largest; };
  drop([&](const Simplex &body) { return !is_kept(body.sides); });
  for (const SimplexCut::Facet &facet : facets)
    if (is_kept(facet.shape.sides) != is_kept(facet.shape.sides ^ 1U << facet.level))
      walls.push_back(facet.shape);
}

SubcellPiece SubcellCut::piece() const
{
  if (is_whole)
    return SubcellPiece::whole(dim);
  SubcellPiece result;
  result.is_split = is_split;
  for (const Simplex &body : bodies)
  {
    add_moments(body, dim, result.volume, result.centroid);
    for (unsigned int face = 0; face < 2 * dim; ++face)
    {
      Simplex side{dim - 1, {}, 0};
      // A cut keeps a coordinate that both ends of an edge share.
      const auto end =
          std::copy_if(body.corners.begin(), body.corners.begin() + dim + 1, side.corners.begin(),
                       [&](const Coordinates &corner) { return corner[face / 2] == face % 2; });
      if (end == side.corners.begin() + dim)
        add_moments(side, dim, result.apertures[face], result.face_centroids[face]);
    }
  }
  for (const Simplex &wall : walls)
    add_moments(wall, dim, result.wall_area, result.wall_centroid);
  to_centroid(result.volume, result.centroid);
  to_centroid(result.wall_area, result.wall_centroid);
  for (unsigned int face = 0; face < 2 * dim; ++face)
  {
    double &aperture = result.apertures[face];
    to_centroid(aperture, result.face_centroids[face]);
    if (std::min(aperture, 1 - aperture) < least_aperture)
      aperture = std::round(aperture);
  }
  return result;
}
} // namespace ridg::internal
