#include <ridg/base/threads.h>
#include <ridg/integrators/regional/sub_steps.h>
#include <ridg/integrators/regional/tile_order.h>
#include <ridg/mesh/tile_grid.h>

namespace ridg::internal
{
SubSteps::SubSteps(const Space &space, const Problem &problem, const Scheme &scheme)
    : Integrator(space, problem), shared(space, problem, scheme),
      rule(problem.dim, problem.n_components() > 1, scheme), survey(shared), surfaces(shared),
      changes(space.n_owned_dofs()), counts(shared.tiling.tiles.size()), is_idle(counts.size())
{
  ledger.keep_entries(scheme.has_limiter);
  workers.reserve(shared.n_workers);
  for (unsigned int i = 0; i < shared.n_workers; ++i)
    workers.emplace_back(shared);
}

Memory SubSteps::memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const Modes modes = scheme.modes(box.dim);
  const double m = problem.n_components();
  const Index tile = TileGrid(box, scheme.region_size).extent({0, 0, 0});
  const auto region =
      static_cast<double>(n_lanes * SplitRegion(box, {0, 0, 0}, tile).patch.n_cells());
  const double rows =
      m * (StagePlan(scheme.sub_step_order()).n_registers + 2) + 2 * Runs::kept_rows(problem);
  return {
      m * (2 * modes.size() + 6.0 * box.dim * modes.tensor_size / (modes.n * scheme.region_size)) +
          10,
      rows * modes.tensor_size * region};
}

double SubSteps::begin_step(State &state, const double time)
{
  return survey.look(state, time, traffic);
}

unsigned int SubSteps::count_sub_steps(const std::size_t tile, const Step &step) const
{
  // Data may bring waves that the old state does not show.
  const Problem &problem = shared.problem;
  const bool is_driven = problem.has_source() || problem.coefficients.depends_on_time ||
                         (problem.coefficients && problem.linearity == Linearity::nonlinear);
  bool has_inflow = false;
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    has_inflow = has_inflow || (shared.tiling.tiles[tile].sides[face] && problem.has_inflow(face));
  const double least_rate = std::max(
      is_driven || (has_inflow && problem.linearity == Linearity::nonlinear) ? step.foreseen_rate
                                                                             : 0,
      is_driven || has_inflow ? step.data_rate : 0);

  const Box &box = shared.space.box();
  const Coordinates per_size{1 / box.cell_size(0), 1 / box.cell_size(1), 1 / box.cell_size(2)};
  const auto load = [&](const Bounds &bounds)
  {
    Coordinates rates{};
    for (unsigned int k = 0; k < shared.dim; ++k)
      rates[k] =
          std::max(std::max(bounds.leftward[k], bounds.rightward[k]) * per_size[k], least_rate);
    return step.size * rule.load(rates);
  };
  if (shared.dim == 1)
    return SubStepRule::count(load(survey.regions[tile]));

  // The directions seldom have their fastest waves in the same cell.
  double heaviest = 0;
  survey.for_each_in_region(tile,
                            [&](const Bounds &cell) { heaviest = std::max(heaviest, load(cell)); });
  return SubStepRule::count(heaviest);
}

/// Whether all of its region is frozen or covered, so that nobody needs its result.
bool SubSteps::sits_out(const Tile &tile, const Step &step) const
{
  if (step.frozen == nullptr && step.covered == nullptr)
    return false;
  const Tiling &tiling = shared.tiling;
  const Index region = tile.extent + tiling.rim + tiling.rim;
  for (std::size_t i = 0; i < volume(region); ++i)
    if (const int cell = tiling.cell(tile, unflatten(i, region) - tiling.rim);
        cell >= 0 && !step.is_covered(cell) &&
        (step.frozen == nullptr || (*step.frozen)[cell] == 0))
      return false;
  return true;
}

bool SubSteps::advance(State &state, const Step &step)
{
  const Tiling &tiling = shared.tiling;
  advance_and_exchange(
      shared, counts.size(), [&](const std::size_t tile) { return tiling.touches_ghosts(tile); },
      surfaces, traffic,
      [&](const std::size_t tile, const unsigned int w)
      {
        is_idle[tile] = sits_out(tiling.tiles[tile], step) ? 1 : 0;
        counts[tile] = is_idle[tile] != 0 ? 1 : count_sub_steps(tile, step);
        if (is_idle[tile] == 0 &&
            !workers[w].advance(tile, state, step, counts[tile], {changes, ledger, surfaces}))
          counts[tile] = 0;
      });

  std::optional<Index> failed_tile;
  for (std::size_t tile = 0; tile < counts.size(); ++tile)
  {
    cell_iterations += counts[tile] * volume(tiling.tiles[tile].extent);
    if (counts[tile] == 0)
      failed_tile = tiling.tiles[tile].first;
  }
  failure_place = agree_on_failure(shared, failed_tile);
  if (!failure_place.empty())
    return false;

  parallel_for(counts.size(), shared.n_workers,
               [&](const std::size_t t, const unsigned int w)
               {
                 if (is_idle[t] != 0)
                   return;
                 surfaces.settle(t, step, w, state, changes, ledger);
                 shared.add_changes(tiling.tiles[t], changes, state);
               });
  return true;
}
} // namespace ridg::internal
