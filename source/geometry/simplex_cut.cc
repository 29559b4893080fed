#include <ridg/geometry/simplex_cut.h>

#include <ridg/numerics/legendre.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
struct CutVertex
{
  Coordinates point;
  std::array<double, most_level_sets> levels; ///< exactly 0 only where a cut has put it
};
using Vertices = std::vector<CutVertex>;
/// In place of any other zero.
constexpr double least_level = 1e-200;

/// The level sets to follow, or none to take them as linear.
using Curves = std::vector<CellPolynomial>;

CutVertex crossing_of(const CutVertex &low, const CutVertex &high, const unsigned int level,
                      const Curves &curves)
{
  const double share = low.levels[level] / (low.levels[level] - high.levels[level]);
  CutVertex crossing{};
  for (unsigned int k = 0; k < max_dimension; ++k)
    crossing.point[k] = low.point[k] + share * (high.point[k] - low.point[k]);
  for (std::size_t i = 0; i < most_level_sets; ++i)
    crossing.levels[i] = i < curves.size() && (low.levels[i] != 0 || high.levels[i] != 0)
                             ? curves[i].at(crossing.point)
                             : low.levels[i] + share * (high.levels[i] - low.levels[i]);
  return crossing;
}

/// By the rule of false position.
CutVertex root_between(CutVertex low, CutVertex high, const unsigned int level,
                       const Curves &curves)
{
  const unsigned int most_steps = 8;
  const double tolerance = 1e-9 * (high.levels[level] - low.levels[level]);
  CutVertex root = crossing_of(low, high, level, curves);
  for (unsigned int step = 0;
       step < most_steps && !curves.empty() && std::abs(root.levels[level]) > tolerance; ++step)
  {
    (root.levels[level] < 0 ? low : high) = root;
    root = crossing_of(low, high, level, curves);
  }
  for (std::size_t i = 0; i < curves.size(); ++i)
    if (root.levels[i] == 0 && (low.levels[i] != 0 || high.levels[i] != 0))
      root.levels[i] = least_level;
  root.levels[level] = 0;
  return root;
}

/// Halves each edge that crosses a level set, and calls `take(simplex, is_negative)`.
template <typename Taker>
void split_simplex(const Vertices &simplex, const unsigned int level, const Curves &curves,
                   const Taker &take)
{
  const auto low = std::find_if(simplex.begin(), simplex.end(),
                                [&](const CutVertex &vertex) { return vertex.levels[level] < 0; });
  const auto high = std::find_if(simplex.begin(), simplex.end(),
                                 [&](const CutVertex &vertex) { return vertex.levels[level] > 0; });
  if (low == simplex.end() || high == simplex.end())
    return take(simplex, low != simplex.end());
  const CutVertex crossing = root_between(*low, *high, level, curves);
  for (const auto end : {low, high})
  {
    Vertices half = simplex;
    half[end - simplex.begin()] = crossing;
    split_simplex(half, level, curves, take);
  }
}

/// By each level set from `level` on whose bit is not yet set.
void split_by_all(const Vertices &simplex, const unsigned int level, const unsigned int n_levels,
                  const Curves &curves, const SideBits sides, std::vector<Simplex> &result)
{
  if (level < n_levels && (sides >> level & 1U) != 0)
    return split_by_all(simplex, level + 1, n_levels, curves, sides, result);
  if (level < n_levels)
    return split_simplex(simplex, level, curves,
                         [&](const Vertices &part, const bool is_negative)
                         {
                           split_by_all(part, level + 1, n_levels, curves,
                                        sides | (is_negative ? 1U << level : 0), result);
                         });
  Simplex shape{static_cast<unsigned int>(simplex.size() - 1), {}, sides};
  std::transform(simplex.begin(), simplex.end(), shape.corners.begin(),
                 [](const CutVertex &vertex) { return vertex.point; });
  if (shape.measure() > 1e-18)
    result.push_back(shape);
}

/// Gauss points on the cube, collapsed onto the simplex (Duffy, 1982).
void add_simplex_points(const Simplex &shape, const GaussRule &line, PointRule &rule)
{
  const double measure = shape.measure();
  for_each_index(cube(shape.dim, line.points.size()),
                 [&](const Index &node)
                 {
                   Coordinates point = shape.corners[0];
                   double weight = measure;
                   for (unsigned int j = 0; j < shape.dim; ++j)
                   {
                     const double along = line.points[node[j]];
                     for (unsigned int k = 0; k < max_dimension; ++k)
                       point[k] = along * point[k] + (1 - along) * shape.corners[j + 1][k];
                     weight *= (j + 1) * (j == 0 ? 1 : (j == 1 ? along : along * along)) *
                               line.weights[node[j]];
                   }
                   rule.points.push_back(point);
                   rule.weights.push_back(weight);
                 });
}
} // namespace

double Simplex::measure() const
{
  std::array<Coordinates, max_dimension> edges{};
  for (unsigned int j = 0; j < dim; ++j)
    for (unsigned int k = 0; k < max_dimension; ++k)
      edges[j][k] = corners[j + 1][k] - corners[0][k];
  const auto &[a, b, c] = edges;
  const Coordinates cross{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
                          a[0] * b[1] - a[1] * b[0]};
  if (dim == 3)
    return std::abs(cross[0] * c[0] + cross[1] * c[1] + cross[2] * c[2]) / 6;
  return dim == 2 ? std::hypot(cross[0], cross[1], cross[2]) / 2
                  : (dim == 1 ? std::hypot(a[0], a[1], a[2]) : 1);
}

SimplexCut::SimplexCut(const unsigned int dim, const std::vector<CellPolynomial> &levels,
                       const bool follows_curves)
{
  const Curves curves = follows_curves ? levels : Curves();
  const auto n_levels = static_cast<unsigned int>(levels.size());
  std::array<unsigned int, max_dimension> order{0, 1, 2};
  do
  {
    // Each simplex climbs from corner to corner along the axes, in one order.
    Vertices simplex(dim + 1, CutVertex{});
    for (unsigned int j = 0; j <= dim; ++j)
    {
      for (unsigned int step = 0; step < j; ++step)
        simplex[j].point[order[step]] = 1;
      for (unsigned int i = 0; i < n_levels; ++i)
        if ((simplex[j].levels[i] = levels[i].at(simplex[j].point)) == 0)
          simplex[j].levels[i] = least_level;
    }
    split_by_all(simplex, 0, n_levels, curves, 0, bodies);
    for (unsigned int i = 0; i < n_levels && dim > 0; ++i)
    {
      Coordinates normal{};
      for (unsigned int j = 0; j < dim; ++j)
        normal[order[j]] = simplex[j + 1].levels[i] - simplex[j].levels[i];
      const double length = std::hypot(normal[0], normal[1], normal[2]);
      std::vector<Simplex> shapes;
      split_simplex(simplex, i, curves,
                    [&](Vertices part, const bool is_negative)
                    {
                      part.erase(std::remove_if(part.begin(), part.end(),
                                                [&](const CutVertex &vertex)
                                                { return vertex.levels[i] != 0; }),
                                 part.end());
                      if (is_negative && part.size() == dim)
                        split_by_all(part, 0, n_levels, curves, 1U << i, shapes);
                    });
      for (const Simplex &shape : shapes)
        facets.push_back({shape, i, {normal[0] / length, normal[1] / length, normal[2] / length}});
    }
  } while (std::next_permutation(order.begin(), order.begin() + dim));
}

Partition SimplexCut::rules(const unsigned int n_points) const
{
  const GaussRule line(n_points);
  Partition result;
  for (const Simplex &body : bodies)
    add_simplex_points(body, line, result.parts[body.sides]);
  for (const Facet &facet : facets)
  {
    PointRule &rule = result.sheets[{facet.shape.sides, facet.level}];
    add_simplex_points(facet.shape, line, rule);
    rule.normals.resize(rule.points.size(), facet.normal);
  }
  return result;
}
} // namespace ridg::internal
