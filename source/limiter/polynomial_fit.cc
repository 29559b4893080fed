#include <ridg/limiter/polynomial_fit.h>

#include <ridg/base/threads.h>

#include <atomic>

namespace ridg::internal
{
namespace
{
/// A point with far less density than its cell's mean would have a huge sound speed.
constexpr double positive_share = 0.1;
/// The share of a system's scales by which a fit may pass its subcells: a fifth of the faintest
/// ripple that the Detector takes for rough.
constexpr double system_slack = 2e-4;
} // namespace

PolynomialFit::PolynomialFit(const Space &space, const Problem &problem, const Detector &detector,
                             const LimiterRules &rules)
    : space(space), problem(problem), detector(detector), rules(rules), subcells(space),
      workers(useful_threads(space.n_owned_dofs()),
              Worker{PointCheck(space, problem), std::vector<Vec>(subcells.record_size),
                     std::vector<Vec>(space.dofs_per_cell()),
                     std::vector<Vec>(2 * subcells.record_size), std::vector<Vec>(subcells.count)})
{
}

/// Scales a fit into the range of the subcells. That range is widened by a trace of each
/// variable's size, or else the noise in a variable that is constant here would flatten the others.
void PolynomialFit::bound_polynomial(Limits limits, PointCheck &check, double *cell) const
{
  // Scaling would change the datum, and tilt a level sum.
  if (problem.has_datum)
    return;
  const std::size_t m = space.n_components;

  std::array<Vec, max_components> mean;
  for (std::size_t c = 0; c < m; ++c)
    mean[c] = cell[c * space.modes.size()];
  PointState physical = state_at(space.n_components, mean.data(), 1);
  problem.to_physical(1, physical.data());
  for (std::size_t c = 0; c < m; ++c)
  {
    PointState shifted = state_at(space.n_components, mean.data(), 1);
    shifted[c] += (m > 1 ? system_slack : 1e-12) * detector.scale(c, mean[c]);
    problem.to_physical(1, shifted.data());
    const double slack = largest_lane(abs(shifted[c] - physical[c]));
    limits.lowest[c] -= slack;
    limits.highest[c] += slack;
  }
  check.enforce(cell, limits, positive_share);
}

/// For one vector of the solver's results.
bool PolynomialFit::fit_group(const std::size_t first, SubcellSolver &solver, const Limits &limits,
                              Worker &worker, State &state) const
{
  SubcellRecords &result = solver.result;
  const Offsets slots = consecutive(first, result.cells.size(), 1);
  Offsets cells;
  std::array<PointState, 2> range;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    cells[lane] = result.cells[slots[lane]];
    const Limits reached = solver.extremes(cells[lane]);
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
  SubcellWeights weights{subcells.count};
  if (space.walls)
  {
    space.walls->read_factors(cells, 0, subcells.count, worker.weights.data());
    weights.values = worker.weights.data();
  }
  if (any(rules.repair(range, allowed, weights, record, worker.scratch.data())))
    return false;
  scatter(record, subcells.record_size, result.values.data(),
          record_offsets(slots, subcells.record_size));
  subcells.fit(record, space.n_components, worker.polynomial.data(), worker.scratch);
  scatter(worker.polynomial.data(), space.dofs_per_cell(), state.data(),
          record_offsets(cells, space.dofs_per_cell()));
  return true;
}

bool PolynomialFit::fit_results(SubcellSolver &solver, const Limits &limits,
                                const CellFlags &near_jumps, Ledger &ledger, const State &old_state,
                                State &state)
{
  const std::vector<unsigned int> &cells = solver.result.cells;
  std::atomic<bool> has_failed = false;
  parallel_for(n_vectors(cells.size()), workers.size(),
               [&](const std::size_t group, const unsigned int w)
               {
                 const std::size_t first = group * n_lanes;
                 for (std::size_t i = first; i < std::min(first + n_lanes, cells.size()); ++i)
                   rules.revise_sources(cells[i], &solver.result.values[i * subcells.record_size],
                                        ledger);
                 if (!fit_group(first, solver, limits, workers[w], state))
                 {
                   has_failed = true;
                   return;
                 }
                 for (std::size_t i = first; i < std::min(first + n_lanes, cells.size()); ++i)
                 {
                   double *const polynomial = &state[cells[i] * space.dofs_per_cell()];
                   if (wall_in(space, cells[i]) != nullptr || rules.flatten(polynomial))
                     continue;
                   if (near_jumps[cells[i]] > 0)
                     bound_polynomial(solver.extremes(cells[i]), workers[w].check, polynomial);
                   ledger.set_means(cells[i], old_state, state);
                 }
               });
  return !space.communicator().any(has_failed);
}

void PolynomialFit::enforce(const Limits &limits, State &state)
{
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

void PolynomialFit::fit_samples(const RecordEdits &edits, State &state)
{
  const std::size_t n_cells = edits.cells.size();
  parallel_for(n_vectors(n_cells), workers.size(),
               [&](const std::size_t group, const unsigned int w)
               {
                 auto &[check, record, polynomial, scratch, weights] = workers[w];
                 const Offsets entries = consecutive(group * n_lanes, n_cells, 1);
                 gather(edits.values.data(), record_offsets(entries, record.size()), record.size(),
                        record.data());
                 subcells.fit(record.data(), space.n_components, polynomial.data(), scratch);
                 problem.to_physical(subcells.count, record.data());
                 std::array<PointState, 2> range;
                 for (std::size_t c = 0; c < space.n_components; ++c)
                 {
                   range[0][c] = range[1][c] = record[c * subcells.count];
                   for (std::size_t i = c * subcells.count; i < (c + 1) * subcells.count; ++i)
                   {
                     range[0][c] = min(range[0][c], record[i]);
                     range[1][c] = max(range[1][c], record[i]);
                   }
                 }
                 for (unsigned int lane = 0;
                      lane < std::min<std::size_t>(n_lanes, n_cells - group * n_lanes); ++lane)
                 {
                   double *const own = &state[edits.cells[entries[lane]] * polynomial.size()];
                   for (std::size_t i = 0; i < polynomial.size(); ++i)
                     own[i] = as_doubles(&polynomial[i])[lane];
                   Limits limits;
                   for (std::size_t c = 0; c < space.n_components; ++c)
                   {
                     limits.lowest[c] = as_doubles(&range[0][c])[lane];
                     limits.highest[c] = as_doubles(&range[1][c])[lane];
                   }
                   if (!rules.flatten(own))
                     bound_polynomial(limits, check, own);
                 }
               });
}

void PolynomialFit::fit_sample(const double *record, double *polynomial)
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
  if (!rules.flatten(polynomial))
    bound_polynomial(limits, workers.front().check, polynomial);
}
} // namespace ridg::internal
