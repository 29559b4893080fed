#include <ridg/mesh/source_cells.h>

#include <ridg/mesh/locator.h>
#include <ridg/numerics/nodal_basis.h>

#include <algorithm>

namespace ridg::internal
{
CellFlags source_support(const Space &space, const Problem &problem)
{
  const Mesh &mesh = *space.mesh;
  CellFlags sizes(mesh.n_local(), problem.has_source() ? 1 : 0);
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
  const double duration =
      std::isfinite(problem.period[1]) ? problem.period[1] - problem.period[0] : 1;
  for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_owned(), -1))
    for (unsigned int sample = 1;
         sample <= 4 && largest_lane(pick(support.data(), group.numbers())) > 0; ++sample)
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
        sizes[m + c] = std::max(sizes[m + c], largest_lane(largest_magnitude(
                                                  &values[c * basis.cell_size], basis.cell_size)));
      }
    }
  space.communicator().max(sizes);
  return *std::max_element(sizes.begin(), sizes.end()) > 0 &&
         std::equal(sizes.begin(), sizes.begin() + m, sizes.begin() + m,
                    [](const double highest, const double all) { return highest <= 0.02 * all; });
}

std::vector<PointShare> point_shares(const Space &space, const PointSources &sources)
{
  const Box &box = space.box();
  std::vector<PointShare> shares;
  for (std::size_t source = 0; source < sources.locations.size(); ++source)
  {
    // For each direction, the cells that hold the point, and where in them it lies.
    std::array<std::vector<std::pair<int, double>>, max_dimension> holders{
        {{{0, 0}}, {{0, 0}}, {{0, 0}}}};
    Index counts{1, 1, 1};
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      const double place = (sources.locations[source][k] - box.lower[k]) / box.cell_size(k);
      const auto face = static_cast<int>(std::lround(place));
      holders[k] = {{static_cast<int>(place), place - std::floor(place)}};
      if (std::abs(place - face) < 1e-8)
      {
        holders[k].clear();
        for (const int cell : {face - 1, face})
          if (box.is_periodic(k) || (cell >= 0 && cell < box.cells[k]))
            holders[k].emplace_back((cell + box.cells[k]) % box.cells[k], face - cell);
      }
      counts[k] = static_cast<int>(holders[k].size());
    }
    for_each_index(counts,
                   [&](const Index &choice)
                   {
                     Index position{};
                     Coordinates within{};
                     for (unsigned int k = 0; k < max_dimension; ++k)
                       std::tie(position[k], within[k]) = holders[k][choice[k]];
                     if (const int cell = space.mesh->find_owned(position); cell != Mesh::no_cell)
                       shares.push_back(
                           {source, cell,
                            1 / (static_cast<double>(volume(counts)) * box.cell_volume()) *
                                space.modes.values_at({within})});
                   });
  }
  return shares;
}
} // namespace ridg::internal
