#include <fmt/format.h>
#include <ridg/equations/linear_flux.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/transpose.h>
#include <ridg/stepping/growth.h>

namespace ridg::internal
{
GrowthCheck::GrowthCheck(const Space &space, const Problem &problem)
    : space(space), problem(problem), references(space.n_components)
{
  if (space.n_components > 1 && problem.linearity != Linearity::nonlinear)
    couplings = linear_fluxes(problem, {}, space.box().centre());
}

/// The largest coefficient of each variable, or infinity if one is not finite.
std::vector<double> GrowthCheck::magnitudes(const State &state) const
{
  const std::size_t m = space.n_components;
  const std::size_t size = m == 1 ? space.n_owned_dofs() : space.modes.size();
  std::vector<double> result(m);
  for (std::size_t c = 0; c < m; ++c)
  {
    Vec largest(0.0);
    Vec nan_if_not_finite(0.0);
    for (std::size_t first = c * size; first < space.n_owned_dofs(); first += m * size)
      for (std::size_t i = 0; i < size; i += n_lanes)
      {
        const Vec values = load_first(&state[first + i], std::min<std::size_t>(n_lanes, size - i));
        largest = max(largest, abs(values));
        nan_if_not_finite += values * 0.0;
      }
    for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
      for (std::size_t i = 0; i < size; ++i)
      {
        const Vec value(state[space.cuts->start(e) + c * size + i]);
        largest = max(largest, abs(value));
        nan_if_not_finite += value * 0.0;
      }
    result[c] = any(isnan(nan_if_not_finite)) ? HUGE_VAL : largest_lane(largest);
  }
  space.communicator().max(result);
  return result;
}

/// Waves give a variable about its flux over their speed, even if it starts at zero.
void GrowthCheck::include_fluxes(const State &state, const double time)
{
  const std::size_t m = space.n_components;
  if (m == 1 || problem.linearity != Linearity::nonlinear)
    return;
  Locator locator(space.box(), problem, {0.5});
  const std::vector<double> instant{time};
  for (std::size_t first = 0, end = space.mesh->n_owned(); first < end; first += n_lanes)
  {
    const Points centres =
        locator.in_cells(CellGroup::consecutive(*space.mesh, first, end), instant);
    const PointState sizes =
        natural_sizes(problem, centres, cell_means(space, state, consecutive(first, end, 1)));
    for (std::size_t c = 0; c < m; ++c)
      references[c] = std::max(references[c], largest_lane(sizes[c]));
  }
}

void GrowthCheck::include_state(const State &state, const double time)
{
  const std::vector<double> now = magnitudes(state);
  for (std::size_t c = 0; c < now.size(); ++c)
    references[c] = std::max(references[c], now[c]);
  include_fluxes(state, time);
}

void GrowthCheck::include_inputs(const std::vector<double> &inflow_sizes,
                                 const std::vector<double> &source_sizes)
{
  for (std::size_t c = 0; c < references.size(); ++c)
    references[c] =
        std::max(references[c] + source_sizes[c], c < inflow_sizes.size() ? inflow_sizes[c] : 0);
}

std::vector<double> GrowthCheck::coupled_references() const
{
  const std::size_t m = space.n_components;
  std::vector<double> sizes = references;
  for (std::size_t round = 1; round < m; ++round)
    for (const LinearFlux &flux : couplings)
      if (flux.speed > 0)
        for (std::size_t i = 0; i < m; ++i)
          for (std::size_t j = 0; j < m; ++j)
            sizes[i] = std::max(sizes[i], std::abs(flux.from[0](i, j) + flux.from[1](i, j)) /
                                              flux.speed * sizes[j]);
  return sizes;
}

std::string GrowthCheck::excess(const State &state, const double time)
{
  const std::size_t m = space.n_components;
  const std::vector<double> now = magnitudes(state);
  if (!std::all_of(now.begin(), now.end(), [](const double value) { return std::isfinite(value); }))
    return "it is no longer finite";
  if (problem.has_inflow() || problem.has_source())
    include_fluxes(state, time);
  space.communicator().max(references);
  const std::vector<double> sizes = coupled_references();

  // Waves can focus, and a varying flux can compress.
  const double allowed = m > 1 || problem.compresses || problem.has_solids ? 1e9 : 1e3;
  // Where the terms of a nonlinear law cancel, a variable may start as a product of roundings.
  const double least = problem.linearity == Linearity::nonlinear ? 1e-15 * largest_reference() : 0;
  for (std::size_t c = 0; c < problem.n_named(); ++c)
    if (sizes[c] > 0 && now[c] > allowed * std::max(sizes[c], least))
      return fmt::format("it grew {:.2g}-fold", now[c] / sizes[c]);
  return "";
}
} // namespace ridg::internal
