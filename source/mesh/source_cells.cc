#include <ridg/mesh/source_cells.h>

#include <ridg/equations/wave_system.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/nodal_basis.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// Between two places, in cells from the lower corner.
std::vector<Interval> enclose_source(const Space &space, const Problem &problem,
                                     const Coordinates &low, const Coordinates &high,
                                     const Interval &times)
{
  std::array<Interval, n_position_rows> ranges{};
  for (unsigned int k = 0; k < space.dim(); ++k)
    ranges[k] = {space.box().coordinate(k, low[k]), space.box().coordinate(k, high[k])};
  ranges[time_row] = times;
  std::vector<Interval> bounds(space.n_components);
  problem.source_formulas().enclose(ranges.data(), bounds.data());
  return bounds;
}

/// The largest sizes that those allow in a box of cells, over the whole run.
std::vector<double> source_sizes(const Space &space, const Problem &problem, const Coordinates &low,
                                 const Coordinates &sides)
{
  std::vector<double> sizes;
  for (const Interval &bound : enclose_source(
           space, problem, low, {low[0] + sides[0], low[1] + sides[1], low[2] + sides[2]},
           {problem.period[0], problem.period[1]}))
    sizes.push_back(std::max(-bound.low, bound.high));
  return sizes;
}

Coordinates place_of(const Index &index)
{
  return {1.0 * index[0], 1.0 * index[1], 1.0 * index[2]};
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
  std::vector<double> bounds;
  std::vector<double> largest(m);
  for (std::size_t cell = 0; cell < sizes.size(); ++cell)
  {
    const std::vector<double> own =
        source_sizes(space, problem, place_of(mesh.position(cell)), {1, 1, 1});
    bounds.insert(bounds.end(), own.begin(), own.end());
    for (std::size_t c = 0; c < m; ++c)
      if (std::isfinite(own[c]))
        largest[c] = std::max(largest[c], own[c]);
  }
  space.communicator().max(largest);
  for (std::size_t cell = 0; cell < sizes.size(); ++cell)
  {
    sizes[cell] = 0;
    for (std::size_t c = 0; c < m; ++c)
      if (!(bounds[cell * m + c] <= 1e-16 * largest[c]))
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

CellFlags find_narrow_sources(const Space &space, const Problem &problem)
{
  // In a quarter of a cell, a smooth source that passes zero keeps a quarter of its size.
  const int n_parts = 4;
  const double least_share = 0.1;
  const double faint = 1e-3;
  // A jump on a face belongs to neither side.
  const double margin = 1e-5;
  CellFlags flags(space.mesh->n_local());
  if (problem.source_formulas().empty() || problem.source_depends_on_state() ||
      !problem.given_source().depends_on_space)
    return flags;
  const std::vector<double> in_box = source_sizes(space, problem, {}, place_of(space.box().cells));
  const auto in_part = [&](const unsigned int cell, const Index &part, const double side)
  {
    Coordinates low = place_of(space.mesh->position(cell));
    for (unsigned int k = 0; k < space.dim(); ++k)
      low[k] += part[k] * side + margin;
    return source_sizes(space, problem, low,
                        {side - 2 * margin, side - 2 * margin, side - 2 * margin});
  };
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
  {
    const std::vector<double> in_cell = in_part(cell, {}, 1);
    for (std::size_t c = 0; c < in_cell.size(); ++c)
    {
      if (!(in_cell[c] > faint * in_box[c]))
        continue;
      Interval sizes{HUGE_VAL, 0};
      for_each_index(cube(space.dim(), n_parts),
                     [&](const Index &part)
                     {
                       const double size = in_part(cell, part, 1.0 / n_parts)[c];
                       sizes = {std::min(sizes.low, size), std::max(sizes.high, size)};
                     });
      if (sizes.low < least_share * sizes.high)
        flags[cell] = 1;
    }
  }
  return flags;
}

std::vector<Interval> source_bounds(const Space &space, const Problem &problem,
                                    const unsigned int cell, const double time)
{
  const Index &position = space.mesh->position(cell);
  return enclose_source(space, problem, place_of(position), place_of(position + Index{1, 1, 1}),
                        {time, time});
}
} // namespace ridg::internal
