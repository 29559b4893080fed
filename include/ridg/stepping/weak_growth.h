#pragma once

#include <ridg/stepping/automatic_scheme.h>

namespace ridg::internal
{
/// A scheme and its CFL number, with the factor by which its own weak instability may grow over a
/// run.
struct RunPlan
{
  Scheme scheme;
  double cfl;
  double growth = 1;
};

/// Noise that grows by no more than this stays as small as the errors that it comes from.
constexpr double tolerable_growth = 1.1;

/// The stability limits tolerate a little growth per step, which a very long run adds up. Returns
/// `chosen` if it stays below tolerable_growth. Otherwise it looks for a plan that does, among the
/// choices that were left open, and failing that returns `chosen` with its growth.
///
/// `crossings` is the number of cells that the fastest wave crosses in the run. A nonlinear system
/// is linearised about the conserved state `background`.
RunPlan plan_for_long_run(const Box &box, const Problem &problem, const SchemeRequest &request,
                          RunPlan chosen, bool is_cfl_open, double crossings,
                          const std::vector<double> &background);
} // namespace ridg::internal
