#pragma once

#include <ridg/limiter/detector.h>
#include <ridg/limiter/limiter_rules.h>
#include <ridg/limiter/subcell_solver.h>

namespace ridg::internal
{
/// Gives limited cells their polynomials, and keeps those of all cells admissible. `limits` are
/// those that hold in the whole box. A cell with a wall has its subcells repaired, and is otherwise
/// left to WallRecords.
class PolynomialFit
{
public:
  PolynomialFit(const Space &space, const Problem &problem, const Detector &detector,
                const LimiterRules &rules);

  /// To the solver's results, with the means that the ledger gives. Returns false if the settled
  /// fluxes have left one inadmissible. The fits of the cells that are `near_jumps` are kept
  /// within the range of their subcells, which would cost smooth flow its order.
  bool fit_results(SubcellSolver &solver, const Limits &limits, const CellFlags &near_jumps,
                   Ledger &ledger, const State &old_state, State &state);
  /// To the subcells of initial data.
  void fit_sample(const double *record, double *polynomial);
  /// The same for many cells.
  void fit_samples(const RecordEdits &edits, State &state);
  /// Scales each cell towards its mean until it lies within the limits (Zhang and Shu, 2010).
  void enforce(const Limits &limits, State &state);

private:
  struct Worker
  {
    PointCheck check;
    std::vector<Vec> record;
    std::vector<Vec> polynomial;
    std::vector<Vec> scratch;
    std::vector<Vec> weights;
  };

  bool fit_group(std::size_t first, SubcellSolver &solver, const Limits &limits, Worker &worker,
                 State &state) const;
  void bound_polynomial(Limits limits, PointCheck &check, double *cell) const;

  const Space &space;
  const Problem &problem;
  const Detector &detector;
  const LimiterRules &rules;
  Subcells subcells;
  std::vector<Worker> workers;
};
} // namespace ridg::internal
