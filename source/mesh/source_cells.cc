#include <ridg/mesh/source_cells.h>

#include <ridg/equations/wave_system.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/nodal_basis.h>

#include <algorithm>

namespace ridg::internal
{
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

} // namespace ridg::internal
