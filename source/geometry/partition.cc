#include <ridg/geometry/partition.h>

#include <ridg/geometry/simplex_cut.h>
#include <ridg/geometry/smooth_cut.h>
#include <ridg/numerics/legendre.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace ridg::internal
{
namespace
{
/// Boxes are split just off their middle, so that no plane of a user's lies between two of them.
constexpr double split_share = 0.5137;
/// By dimension. In 3D, each more doubles the points along an edge.
constexpr std::array<unsigned int, max_dimension + 1> deepest_box{0, 12, 6, 2};

/// Takes a rule from the unit cube to a box in it.
PointRule onto_box(PointRule rule, const unsigned int dim, const Coordinates &low,
                   const Coordinates &size)
{
  for (std::size_t i = 0; i < rule.points.size(); ++i)
  {
    for (unsigned int k = 0; k < dim; ++k)
    {
      rule.points[i][k] = low[k] + size[k] * rule.points[i][k];
      rule.weights[i] *= size[k];
    }
    if (rule.normals.empty())
      continue;
    Coordinates &normal = rule.normals[i];
    const double length = std::hypot(normal[0] / size[0], normal[1] / size[1], normal[2] / size[2]);
    rule.weights[i] *= length;
    for (unsigned int k = 0; k < dim; ++k)
      normal[k] /= size[k] * length;
  }
  return rule;
}

Partition uncut_cube(const unsigned int dim, const unsigned int n_points)
{
  const GaussRule line(n_points);
  Partition result;
  PointRule &rule = result.parts[0];
  for_each_index(cube(dim, n_points),
                 [&](const Index &node)
                 {
                   rule.points.emplace_back();
                   rule.weights.push_back(1);
                   for (unsigned int k = 0; k < dim; ++k)
                   {
                     rule.points.back()[k] = line.points[node[k]];
                     rule.weights.back() *= line.weights[node[k]];
                   }
                 });
  return result;
}

/// Halves the cube until each box has one level set that is a graph over a face, or only planes.
struct Subdivision
{
  void add_box(const Coordinates &low, const Coordinates &size, const unsigned int depth)
  {
    SideBits fixed = 0;
    std::vector<unsigned int> numbers;
    std::vector<CellPolynomial> active;
    for (unsigned int i = 0; i < levels.size(); ++i)
      if (CellPolynomial own = levels[i].on_box(low, size); own.sign() == 0 && own.spread() > 0)
      {
        numbers.push_back(i);
        active.push_back(std::move(own));
      }
      else if (own.sign() < 0)
        fixed |= 1U << i;

    const bool are_graphs =
        std::all_of(active.begin(), active.end(), std::mem_fn(&CellPolynomial::is_monotone));
    const bool are_planes =
        std::all_of(active.begin(), active.end(), std::mem_fn(&CellPolynomial::is_linear));
    if (!are_planes && !(are_graphs && active.size() == 1) && depth < deepest_box[dim])
      return split_box(low, size, depth);

    // A small box needs fewer points for the same error.
    const unsigned int count = depth < 2 ? n_points : std::max(n_points - 1, 2U);
    Partition own;
    if (active.empty())
      own = uncut_cube(dim, count);
    else if (active.size() == 1 && are_graphs)
      own = cut_smoothly(active[0], count);
    else
      own = SimplexCut(dim, active).rules(are_planes ? count : std::min(count, 3U));
    result.is_doubtful = result.is_doubtful || !are_graphs;
    const auto all_sides = [&](const SideBits sides)
    {
      SideBits all = fixed;
      for (std::size_t i = 0; i < numbers.size(); ++i)
        all |= (sides >> i & 1U) << numbers[i];
      return all;
    };
    for (auto &[sides, rule] : own.parts)
      if (!rule.points.empty())
        result.parts[all_sides(sides)].append(onto_box(std::move(rule), dim, low, size));
    for (auto &[key, rule] : own.sheets)
      if (!rule.points.empty())
        result.sheets[{all_sides(key.first), numbers[key.second]}].append(
            onto_box(std::move(rule), dim, low, size));
  }

  void split_box(const Coordinates &low, const Coordinates &size, const unsigned int depth)
  {
    for_each_index(cube(dim, 2),
                   [&](const Index &half)
                   {
                     Coordinates start = low;
                     Coordinates length = size;
                     for (unsigned int k = 0; k < dim; ++k)
                     {
                       start[k] += half[k] * split_share * size[k];
                       length[k] *= half[k] == 0 ? split_share : 1 - split_share;
                     }
                     add_box(start, length, depth + 1);
                   });
  }

  unsigned int dim;
  const std::vector<CellPolynomial> &levels;
  unsigned int n_points;
  Partition result{};
};
} // namespace

double PointRule::sum() const
{
  return std::accumulate(weights.begin(), weights.end(), 0.0);
}

void PointRule::append(const PointRule &other)
{
  points.insert(points.end(), other.points.begin(), other.points.end());
  weights.insert(weights.end(), other.weights.begin(), other.weights.end());
  normals.insert(normals.end(), other.normals.begin(), other.normals.end());
}

Partition partition_cube(const unsigned int dim, const std::vector<CellPolynomial> &levels,
                         const unsigned int n_points)
{
  Subdivision boxes{dim, levels, n_points};
  boxes.add_box({}, {1, 1, 1}, 0);
  return std::move(boxes.result);
}
} // namespace ridg::internal
