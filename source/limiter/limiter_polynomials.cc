#include <ridg/base/threads.h>
#include <ridg/limiter/detector.h>
#include <ridg/limiter/limiter.h>
#include <ridg/limiter/subcell_solver.h>

#include <atomic>

namespace ridg::internal
{
namespace
{
/// A point with far less density than its cell's mean would have a huge sound speed.
constexpr double positive_share = 0.1;
} // namespace

/// Scales a fit into the range of the subcells. That range is widened by a trace of each
/// variable's size, or else the noise in a variable that is constant here would flatten the others.
void Limiter::bound_polynomial(Limits limits, PointCheck &check, double *cell) const
{
  // Scaling would change the bed, and tilt a level surface.
  if (problem.has_bed)
    return;
  const std::size_t m = space.n_components;

  std::array<Vec, max_components> mean;
  for (std::size_t c = 0; c < m; ++c)
    mean[c] = cell[c * space.modes.size()];
  std::array<Vec, max_components> physical = mean;
  problem.to_physical(1, physical.data());
  for (std::size_t c = 0; c < m; ++c)
  {
    std::array<Vec, max_components> shifted = mean;
    shifted[c] += (m > 1 ? 2e-4 : 1e-12) * detector->scale(c, mean[c]);
    problem.to_physical(1, shifted.data());
    const double slack = largest_lane(abs(shifted[c] - physical[c]));
    limits.lowest[c] -= slack;
    limits.highest[c] += slack;
  }
  check.enforce(cell, limits, positive_share);
}

/// For one vector of the solver's results. Returns false if the settled fluxes have left one
/// inadmissible.
bool Limiter::fit_group(const std::size_t first, Worker &worker, Ledger &ledger, State &state)
{
  SubcellRecords &result = solver->result;
  const Offsets slots = consecutive(first, result.cells.size(), 1);
  const Limits limits = global_limits();
  Offsets cells;
  std::array<PointState, 2> range;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    cells[lane] = result.cells[slots[lane]];
    const Limits reached = solver->extremes(cells[lane]);
    for (std::size_t c = 0; c < space.n_components; ++c)
    {
      as_doubles(&range[0][c])[lane] = reached.lowest[c];
      as_doubles(&range[1][c])[lane] = reached.highest[c];
    }
  }

  Vec *const record = worker.record.data();
  gather(result.values.data(), record_offsets(slots, subcells.record_size), subcells.record_size,
         record);
  const std::array<Vec, 2> allowed{min(range[0][0], Vec(limits.lowest[0])),
                                   max(range[1][0], Vec(limits.highest[0]))};
  if (any(shores
              ? shores->repair(record, &range)
              : repair_subcells(problem, subcells.count, allowed, record, worker.scratch.data())))
    return false;
  scatter(record, subcells.record_size, result.values.data(),
          record_offsets(slots, subcells.record_size));
  subcells.fit(record, space.n_components, worker.polynomial.data(), worker.scratch);
  scatter(worker.polynomial.data(), space.dofs_per_cell(), state.data(),
          record_offsets(cells, space.dofs_per_cell()));
  for (std::size_t lane = 0; lane < std::min<std::size_t>(n_lanes, result.cells.size() - first);
       ++lane)
  {
    double *const cell = &state[cells[lane] * space.dofs_per_cell()];
    if (!shores || !shores->flatten(cell))
    {
      bound_polynomial(solver->extremes(cells[lane]), worker.check, cell);
      set_mean(cells[lane], ledger, state);
    }
  }
  return true;
}

bool Limiter::fit_polynomials(Ledger &ledger, State &state)
{
  std::atomic<bool> has_failed = false;
  parallel_for(n_vectors(solver->result.cells.size()), workers.size(),
               [&](const std::size_t group, const unsigned int w)
               {
                 if (!fit_group(group * n_lanes, workers[w], ledger, state))
                   has_failed = true;
               });

  has_passed_bounds = space.n_components == 1 && kept.enforces_bounds &&
                      !bounds.allows(solver->ranges()[0], detector->scales[0]);
  return !space.communicator().any(has_failed) && !has_passed_bounds;
}

void Limiter::enforce_limits(State &state)
{
  if (shores ||
      (problem.positive_components.empty() && !(bounds.is_finite() && kept.enforces_bounds)))
    return;
  const Limits limits = global_limits();
  const std::size_t n_owned = space.mesh->n_owned();
  parallel_for(n_vectors(n_owned), workers.size(),
               [&](const std::size_t group, const unsigned int worker)
               {
                 workers[worker].check.for_each_doubtful(
                     state, group * n_lanes, n_owned, limits, positive_share,
                     [&](const std::size_t cell) {
                       workers[worker].check.enforce(&state[cell * space.dofs_per_cell()], limits,
                                                     positive_share);
                     });
               });
}

void Limiter::sample_cell(const double *record, double *polynomial)
{
  std::vector<Vec> values(record, record + subcells.record_size);
  problem.to_physical(subcells.count, values.data());
  Limits limits;
  for (std::size_t c = 0; c < space.n_components; ++c)
  {
    const double *const first = as_doubles(&values[c * subcells.count]);
    const auto [lowest, highest] = std::minmax_element(first, first + subcells.count * n_lanes);
    limits.lowest[c] = *lowest;
    limits.highest[c] = *highest;
  }
  subcells.fit(record, polynomial);
  if (!shores || !shores->flatten(polynomial))
    bound_polynomial(limits, workers.front().check, polynomial);
}
} // namespace ridg::internal
