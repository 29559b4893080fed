#include <ridg/mesh/source_cells.h>

#include <ridg/equations/wave_system.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/nodal_basis.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// How far a spread delta extends to each side, in cells. A wider one is smoother, but needs more
/// room and forces more cells.
constexpr double reach = 2;

/// A cell along one direction, with the Legendre coefficients of its part of a delta.
struct LineShare
{
  int cell;
  bool is_central;
  Matrix modes;
};

/// A point on a face is divided between the cells there.
std::vector<LineShare> bare_delta(const Box &box, const unsigned int k, const double place,
                                  const unsigned int n)
{
  const auto face = static_cast<int>(std::lround(place));
  if (std::abs(place - face) > 1e-8)
    return {{static_cast<int>(place), true, legendre_values(n, {place - std::floor(place)})}};
  const bool is_inner = box.is_periodic(k) || (face > 0 && face < box.cells[k]);
  std::vector<LineShare> shares;
  for (const int cell : {face - 1, face})
    if (is_inner || (cell >= 0 && cell < box.cells[k]))
      shares.push_back(
          {cell, true, (is_inner ? 0.5 : 1) * legendre_values(n, {1.0 * (face - cell)})});
  return shares;
}

/// The bare delta's highest modes leave errors far along the rows of cells through it. This is
///
///     g(s) = (1 - s^2)^2 sum over j < n_terms of a_j T_2j(s),  s = distance / reach,
///
/// with Chebyshev's polynomials T. The a_j make the integral of g T_2i equal T_2i(0) = (-1)^i, so
/// that g has the delta's moments up to degree 2 n_terms - 1.
std::vector<LineShare> smooth_delta(const double place, const unsigned int n)
{
  const std::size_t n_terms = n > 6 ? n - 2 : std::min(n, 4U);
  const GaussRule rule(2 * n + 6);
  const auto bump = [](const double s, const std::size_t term)
  { return std::pow(1 - s * s, 2) * std::cos(2.0 * static_cast<double>(term) * std::acos(s)); };
  // Chebyshev's polynomials keep the conditions well posed.
  const Matrix moments(n_terms, n_terms,
                       [&](const std::size_t i, const std::size_t j)
                       {
                         double sum = 0;
                         for (std::size_t q = 0; q < rule.points.size(); ++q)
                           sum +=
                               2 * reach * rule.weights[q] * bump(rule.points[q], j) *
                               std::cos(2.0 * static_cast<double>(i) * std::acos(rule.points[q]));
                         return sum;
                       });
  const Matrix terms =
      solve(moments, Matrix(n_terms, 1,
                            [](const std::size_t i, std::size_t) { return i % 2 == 0 ? 1 : -1; }));
  std::vector<LineShare> shares;
  for (auto cell = static_cast<int>(std::floor(place - reach + 1e-8)); cell < place + reach - 1e-8;
       ++cell)
  {
    const double start = std::max(0.0, place - reach - cell);
    const double length = std::min(1.0, place + reach - cell) - start;
    LineShare &share = shares.emplace_back(
        LineShare{cell, std::abs(cell + 0.5 - place) < 0.5 + 1e-8, Matrix(1, n)});
    for (std::size_t q = 0; q < rule.points.size(); ++q)
    {
      const double x = start + length * rule.points[q];
      for (std::size_t term = 0; term < n_terms; ++term)
        share.modes.add(legendre_values(n, {x}), length * rule.weights[q] * terms(term, 0) *
                                                     bump((cell + x - place) / reach, term));
    }
  }
  return shares;
}

Index counts_of(const std::array<std::vector<LineShare>, max_dimension> &lines)
{
  Index counts{};
  for (unsigned int k = 0; k < max_dimension; ++k)
    counts[k] = std::max(1, static_cast<int>(lines[k].size()));
  return counts;
}

/// Calls `visit(entry of each line, position of the cell)`.
template <typename Visitor>
void for_each_share(const Box &box, const std::array<std::vector<LineShare>, max_dimension> &lines,
                    const Visitor &visit)
{
  for_each_index(counts_of(lines),
                 [&](const Index &choice)
                 {
                   Index position{};
                   for (unsigned int k = 0; k < box.dim; ++k)
                     position[k] =
                         (lines[k][choice[k]].cell % box.cells[k] + box.cells[k]) % box.cells[k];
                   visit(choice, position);
                 });
}

bool has_room(const Box &box, const Problem &problem, const Coordinates &point)
{
  // Half a cell apart, across the reach to both sides.
  const int n_samples = 9;
  bool is_uniform = true;
  for_each_index(
      cube(box.dim, n_samples),
      [&](const Index &sample)
      {
        std::vector<double> position(n_position_rows);
        for (unsigned int k = 0; k < box.dim; ++k)
        {
          position[k] = point[k] + (1 - 1e-6) * reach * box.cell_size(k) *
                                       (2.0 * sample[k] / (n_samples - 1) - 1);
          const bool wraps = box.is_periodic(k) && !problem.has_materials();
          is_uniform =
              is_uniform && (wraps || (position[k] > box.lower[k] && position[k] < box.upper[k]));
        }
        if (!problem.has_materials())
          return;
        for (std::size_t p = 0; is_uniform && p < problem.wave_form->properties.size(); ++p)
        {
          const Field &property = problem.wave_form->properties[p].second;
          is_uniform = property.at(position) == property.at({point[0], point[1], point[2], 0});
        }
      });
  return is_uniform;
}

/// How many cells of the product of some lines are not solid. Collective.
double count_cells(const Mesh &mesh, const std::array<std::vector<LineShare>, max_dimension> &lines)
{
  double count = 0;
  for_each_share(mesh.box, lines,
                 [&](const Index & /*choice*/, const Index &position)
                 { count += mesh.find_owned(position) == Mesh::no_cell ? 0 : 1; });
  return mesh.communicator.sum(count);
}
} // namespace

CellFlags source_support(const Space &space, const Problem &problem)
{
  const Mesh &mesh = *space.mesh;
  CellFlags sizes(mesh.n_local(), problem.has_given_source() ? 1 : 0);
  const Expressions &formulas = problem.source_formulas();
  if (formulas.empty() || problem.source_depends_on_state())
    return sizes;
  // Each variable counts against its own largest bound.
  const std::size_t m = space.n_components;
  std::vector<Interval> bounds(m * sizes.size());
  std::vector<double> largest(m);
  std::array<Interval, n_position_rows> box{};
  box[time_row] = {problem.period[0], problem.period[1]};
  for (std::size_t cell = 0; cell < sizes.size(); ++cell)
  {
    for (unsigned int k = 0; k < space.dim(); ++k)
      box[k] = {mesh.box.coordinate(k, mesh.position(cell)[k]),
                mesh.box.coordinate(k, mesh.position(cell)[k] + 1)};
    formulas.enclose(box.data(), &bounds[cell * m]);
    for (std::size_t c = 0; c < m; ++c)
      if (const double size = std::max(-bounds[cell * m + c].low, bounds[cell * m + c].high);
          std::isfinite(size))
        largest[c] = std::max(largest[c], size);
  }
  space.communicator().max(largest);
  for (std::size_t cell = 0; cell < sizes.size(); ++cell)
  {
    sizes[cell] = 0;
    for (std::size_t c = 0; c < m; ++c)
      if (!(std::max(-bounds[cell * m + c].low, bounds[cell * m + c].high) <= 1e-16 * largest[c]))
        sizes[cell] = 1;
  }
  return sizes;
}

bool is_source_smooth(const Space &space, const Problem &problem, const CellFlags &support)
{
  // A function may not be ready to be evaluated before the first step.
  const Expressions &formulas = problem.source_formulas();
  if (formulas.empty())
    return true;
  if (formulas.split(time_row, 1).first.may_jump())
    return false;
  const NodalBasis basis(space.modes);
  Locator locator(space.box(), problem, basis.rule.points);
  const std::size_t m = space.n_components;
  std::vector<Vec> values(3 * m * basis.cell_size);
  std::vector<double> sizes(2 * m);
  // Several scattered times, since a source may vanish at any one of them.
  const unsigned int n_times = 4;
  const double duration =
      std::isfinite(problem.period[1]) ? problem.period[1] - problem.period[0] : 1;
  for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_owned()))
    if (largest_lane(pick(support.data(), group.numbers())) > 0)
      for (unsigned int sample = 1; sample <= n_times; ++sample)
      {
        std::fill(values.begin(), values.end(), Vec(0.0));
        problem.add_source(
            locator.in_cells(group, {problem.period[0] + scattered_point(sample)[0] * duration}),
            nullptr, 1, values.data(), &values[m * basis.cell_size]);
        basis.to_modes(values.data(), m * basis.cell_size, basis.dim);
        for (std::size_t c = 0; c < m; ++c)
        {
          sizes[c] =
              std::max(sizes[c], largest_lane(basis.highest_mode(&values[c * basis.cell_size])));
          sizes[m + c] = std::max(
              sizes[m + c],
              largest_lane(largest_magnitude(&values[c * basis.cell_size], basis.cell_size)));
        }
      }
  space.communicator().max(sizes);
  // Resolved means highest modes below 2 % of the largest: a round choice between accuracy and the
  // cost of sub-steps.
  return *std::max_element(sizes.begin(), sizes.end()) > 0 &&
         std::equal(sizes.begin(), sizes.begin() + m, sizes.begin() + m,
                    [](const double highest, const double all) { return highest <= 0.02 * all; });
}

std::vector<PointShare> point_shares(const Space &space, const Problem &problem)
{
  const Box &box = space.box();
  const Modes &modes = space.modes;
  std::vector<PointShare> shares;
  for (std::size_t source = 0; source < problem.point_sources.locations.size(); ++source)
  {
    const Coordinates &point = problem.point_sources.locations[source];
    std::array<std::vector<LineShare>, max_dimension> lines;
    // Returns the share of the cells that are not solid.
    const auto divide = [&](const bool is_spread)
    {
      for (unsigned int k = 0; k < box.dim; ++k)
      {
        const double place = (point[k] - box.lower[k]) / box.cell_size(k);
        lines[k] = is_spread ? smooth_delta(place, modes.n) : bare_delta(box, k, place, modes.n);
      }
      return space.mesh->has_solids()
                 ? count_cells(*space.mesh, lines) / static_cast<double>(volume(counts_of(lines)))
                 : 1;
    };
    const double kept = has_room(box, problem, point) && divide(true) == 1 ? 1 : divide(false);

    for_each_share(box, lines,
                   [&](const Index &choice, const Index &position)
                   {
                     PointShare share{source, Mesh::no_cell, true,
                                      Matrix(1, modes.size(),
                                             [&](std::size_t, std::size_t)
                                             { return 1 / (kept * box.cell_volume()); })};
                     for (unsigned int k = 0; k < box.dim; ++k)
                     {
                       const LineShare &line = lines[k][choice[k]];
                       share.is_central = share.is_central && line.is_central;
                       for (unsigned int i = 0; i < modes.size(); ++i)
                         share.modes(0, i) *= line.modes(0, modes.list[i][k]);
                     }
                     share.cell = space.mesh->find_owned(position);
                     if (share.cell != Mesh::no_cell)
                       shares.push_back(share);
                   });
  }
  return shares;
}
} // namespace ridg::internal
