#include <ridg/geometry/surfaces.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace ridg::internal
{
namespace
{
/// Misfits of a level set's polynomial, over its spread. The first moves a surface by about 1 % of
/// the cell. Beyond the second the level set jumps, and the cell is not cut by it.
constexpr double doubtful_misfit = 0.03;
constexpr double hopeless_misfit = 0.3;
/// So that two neighbours' together fit the bits of a face.
constexpr std::size_t most_in_a_cell = most_level_sets / 2 - 1;

std::vector<Coordinates> tensor_points(const unsigned int dim, const std::vector<double> &line)
{
  std::vector<Coordinates> points;
  for_each_index(cube(dim, line.size()),
                 [&](const Index &node) {
                   points.push_back({line[node[0]], line[node[1]], line[node[2]]});
                 });
  return points;
}

/// One whose zeros run between two sheets of a level set, or through the middle of a small body.
CellPolynomial ridge_of(const CellPolynomial &level)
{
  CellPolynomial ridge = level.derivative(0);
  for (unsigned int k = 1; k < level.dim; ++k)
    if (const CellPolynomial slope = level.derivative(k); slope.spread() > 1.001 * ridge.spread())
      ridge = slope;
  return ridge;
}
} // namespace

Branches::Choice CellPlan::choice_on(const SideBits sides) const
{
  Branches::Choice result = choice;
  for (std::size_t i = 0; i < surfaces.size(); ++i)
    for (const auto &[surface, sign] : surfaces[i])
      result[surface] = static_cast<signed char>((sides >> i & 1U) != 0 ? -sign : sign);
  return result;
}

Surfaces::Surfaces(const Box &box, const std::vector<Field> &fields, const unsigned int degree)
    : box(box), branches(fields), corners(tensor_points(box.dim, {0, 1})),
      checks(tensor_points(box.dim, {0.04, 0.43, 0.62, 0.96}))
{
  for (unsigned int k = 0; k < box.dim; ++k)
    margin[k] = std::max(1e-9, 16 * std::numeric_limits<double>::epsilon() *
                                   std::max(-box.lower[k], box.upper[k]) / box.cell_size(k));
  corners.push_back({0.5, 0.5, 0.5});
  // Chebyshev's Lobatto points, for two degrees more than the solution has.
  std::vector<double> line(std::clamp(degree + 3, 5U, 9U));
  for (std::size_t i = 0; i < line.size(); ++i)
    line[i] =
        0.5 - 0.5 * std::cos(M_PI * static_cast<double>(i) / static_cast<double>(line.size() - 1));
  nodes = tensor_points(box.dim, line);
  to_powers = solve(Matrix(line.size(), line.size(),
                           [&](const std::size_t i, const std::size_t j)
                           { return std::pow(2 * line[i] - 1, j); }),
                    Matrix::identity(line.size()));
}

Surfaces::Ranges Surfaces::ranges_of(const Index &first, const Index &extent) const
{
  Ranges ranges{};
  for (unsigned int k = 0; k < box.dim; ++k)
    ranges[k] = {box.coordinate(k, first[k] + margin[k]),
                 box.coordinate(k, first[k] + extent[k] - margin[k])};
  return ranges;
}

int Surfaces::sign_on(const unsigned int surface, const Ranges &ranges) const
{
  Interval level{};
  branches.level_sets[surface].enclose(ranges.data(), &level);
  return level.low > 0 ? 1 : (level.high < 0 ? -1 : 0);
}

void Surfaces::decide(Branches::Choice &choice, const Ranges &ranges)
{
  for (const unsigned int surface : branches.open_surfaces(branches.outcome_of(choice)))
    choice[surface] = static_cast<signed char>(sign_on(surface, ranges));
}

void Surfaces::search(const Index &first, const Index &extent, Branches::Choice choice,
                      std::vector<Index> &found)
{
  decide(choice, ranges_of(first, extent));
  if (branches.open_surfaces(branches.outcome_of(choice)).empty())
    return;
  const auto k =
      static_cast<unsigned int>(std::max_element(extent.begin(), extent.end()) - extent.begin());
  if (extent[k] == 1)
    return found.push_back(first);
  const int half = extent[k] / 2;
  search(first, with(extent, k, half), choice, found);
  search(with(first, k, first[k] + half), with(extent, k, extent[k] - half), choice, found);
}

std::vector<Index> Surfaces::candidates()
{
  std::vector<Index> found;
  search({}, box.cells, Branches::Choice(branches.level_sets.size()), found);
  return found;
}

/// The points of the unit cell are drawn in by the margin, so that a jump on a face belongs to
/// neither side.
std::vector<double> Surfaces::sample(const unsigned int surface, const Index &cell,
                                     const std::vector<Coordinates> &points) const
{
  const unsigned int count = n_vectors(points.size());
  std::vector<Vec> rows((n_position_rows + 1) * count, Vec(0.0));
  for (unsigned int k = 0; k < box.dim; ++k)
    for (std::size_t i = 0; i < std::size_t{count} * n_lanes; ++i)
      as_doubles(&rows[k * count])[i] = box.coordinate(
          k, cell[k] + margin[k] + (1 - 2 * margin[k]) * points[i % points.size()][k]);
  branches.level_sets[surface].evaluate(count, {rows.data(), count},
                                        &rows[n_position_rows * count]);
  const double *const values = as_doubles(&rows[n_position_rows * count]);
  return {values, values + points.size()};
}

/// The centres of ever smaller boxes in which bounds allow a zero. They find what lies between all
/// nodes.
std::vector<Coordinates> Surfaces::hunt(const unsigned int surface, const Index &cell) const
{
  const std::size_t most_boxes = 96;
  std::vector<std::pair<Coordinates, double>> boxes{{{}, 1.0}};
  std::vector<Coordinates> centres;
  for (std::size_t next = 0; next < boxes.size(); ++next)
  {
    const auto [low, size] = boxes[next];
    Ranges ranges{};
    for (unsigned int k = 0; k < box.dim; ++k)
      ranges[k] = {box.coordinate(k, cell[k] + low[k] + margin[k]),
                   box.coordinate(k, cell[k] + low[k] + size - margin[k])};
    if (sign_on(surface, ranges) != 0)
      continue;
    centres.push_back({low[0] + size / 2, low[1] + size / 2, low[2] + size / 2});
    if (boxes.size() < most_boxes && size > 1e-5)
      for_each_index(cube(box.dim, 2),
                     [&, &start = low, half = size / 2](const Index &child)
                     {
                       boxes.push_back({{start[0] + half * child[0], start[1] + half * child[1],
                                         start[2] + half * child[2]},
                                        half});
                     });
  }
  return centres;
}

/// Decides the surface's sign, or adds its level set, or leaves it open.
void Surfaces::fit(const unsigned int surface, const Index &cell, CellPlan &plan) const
{
  const bool has_bounds = branches.level_sets[surface].graph().callables.empty();
  const std::vector<double> rough = sample(surface, cell, corners);
  const auto [least, most] = std::minmax_element(rough.begin(), rough.end());
  if (!has_bounds && std::max(*least, -*most) > *most - *least)
  {
    plan.choice[surface] = *least > 0 ? 1 : -1;
    return;
  }
  std::vector<double> values = sample(surface, cell, nodes);
  Coordinates low{};
  Coordinates size{1, 1, 1};
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    size[k] = 1 / (1 - 2 * margin[k]);
    low[k] = -margin[k] * size[k];
  }
  const CellPolynomial inner(box.dim, to_powers, values);
  std::vector<Coordinates> points = checks;
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  if (has_bounds && (*lowest > 0 || *highest < 0))
    for (const Coordinates &centre : hunt(surface, cell))
      points.push_back(centre);
  const std::vector<double> found = sample(surface, cell, points);
  double misfit = 0;
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const double error = std::abs(found[i] - inner.at(points[i])); !(error <= misfit))
      misfit = std::isnan(error) ? HUGE_VAL : error;
  values.insert(values.end(), found.begin(), found.end());
  const bool has_negative =
      std::any_of(values.begin(), values.end(), [](const double value) { return value < 0; });
  const bool has_positive =
      std::any_of(values.begin(), values.end(), [](const double value) { return value > 0; });
  const bool is_flat = std::count(values.begin(), values.end(), 0.0) * 4 >
                       static_cast<std::ptrdiff_t>(values.size());
  // Around a film or a small body, a level set is far shallower than its spread.
  const bool is_sure = misfit <= (inner.is_monotone() ? 1 : 0.1) * doubtful_misfit * inner.spread();
  plan.is_doubtful = plan.is_doubtful || (has_negative && has_positive && !is_sure);

  if (is_flat || !std::isfinite(misfit))
    return;
  if (has_negative != has_positive && (inner.sign() != 0 || !is_sure))
    plan.choice[surface] = has_positive ? 1 : -1;
  // The polynomial through noise spreads much further than its values.
  const auto [bottom, top] = std::minmax_element(values.begin(), values.end());
  if (plan.choice[surface] != 0 ||
      misfit > hopeless_misfit * std::min(inner.spread(), *top - *bottom))
    return;
  const CellPolynomial level = inner.on_box(low, size);
  for (std::size_t i = 0; i < plan.levels.size(); ++i)
    if (const int sign = level.sign_against(plan.levels[i]); sign != 0)
    {
      plan.surfaces[i].emplace_back(surface, sign);
      return;
    }
  plan.levels.push_back(level);
  plan.surfaces.push_back({{surface, 1}});
}

CellPlan Surfaces::plan(const Index &cell)
{
  CellPlan all{Branches::Choice(branches.level_sets.size()), {}, {}};
  decide(all.choice, ranges_of(cell, {1, 1, 1}));
  for (const unsigned int surface : branches.open_surfaces(branches.outcome_of(all.choice)))
    fit(surface, cell, all);

  // What one surface decides may leave another without effect.
  const std::vector<unsigned int> &open = branches.open_surfaces(branches.outcome_of(all.choice));
  CellPlan plan{all.choice, {}, {}, all.is_doubtful && !open.empty()};
  for (std::size_t i = 0; i < all.levels.size(); ++i)
  {
    if (std::none_of(all.surfaces[i].begin(), all.surfaces[i].end(),
                     [&](const auto &entry)
                     { return std::count(open.begin(), open.end(), entry.first) > 0; }))
      continue;
    if (plan.levels.size() >= most_in_a_cell)
    {
      plan.is_doubtful = true;
      break;
    }
    plan.levels.push_back(all.levels[i]);
    plan.surfaces.push_back(all.surfaces[i]);
    if (!all.levels[i].is_monotone())
    {
      plan.levels.push_back(ridge_of(all.levels[i]));
      plan.surfaces.emplace_back();
    }
  }
  return plan;
}
} // namespace ridg::internal
