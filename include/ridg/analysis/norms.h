#pragma once

#include <ridg/analysis/cell_sampler.h>
#include <ridg/equations/problem.h>
#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
struct Norms
{
  double l1 = 0;
  double l2 = 0;
  double linf = 0;
};

/// Figures of one component, from the points of a CellSampler, or from the subcells of a limited
/// cell.
struct Measurement
{
  double min = 0; ///< of the physical variable, like `max` and `error`
  double max = 0;
  Norms error; ///< relative to the exact solution's norm; absolute where that is zero
  double conserved_l1 = 0;
  bool lacks_exact_values = false; ///< some are not finite, and the error leaves those points out
};

/// Collective. `exact` may be empty.
std::vector<Measurement> measure(const Space &space, const Problem &problem,
                                 const Solution &solution, const Field &exact, double time);
std::vector<Measurement> measure(const SolutionParts &parts, const Problem &problem,
                                 const Field &exact, double time);

/// The integral of each conserved variable over the active cells. Collective.
std::vector<double> totals(const Space &space, const State &state);

} // namespace ridg::internal
