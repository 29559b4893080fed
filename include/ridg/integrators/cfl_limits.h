#pragma once

#include <ridg/integrators/scheme.h>

namespace ridg::internal
{
/// Both are zero for a scheme that is unstable at any step size.
struct CflLimits
{
  double automatic; ///< what `CFL = automatic` takes
  double stable;    ///< the first CFL number at which the von Neumann analysis finds growth
};

CflLimits cfl_limits(const Box &box, const Problem &problem, const Scheme &scheme);
/// The CFL number of the sub-steps that the linear kernels take.
double sub_step_cfl(const Box &box, const Problem &problem, const Scheme &scheme);

/// How many sub-steps a region needs. The table has RKDG's limits for flow along an axis and along
/// the diagonals. The spectral radius is convex in the CFL numbers, so that a linear interpolation
/// between those is safe.
class SubStepRule
{
public:
  /// A system takes the limits of Rusanov's flux, which has the most dissipation that any may have.
  SubStepRule(unsigned int dim, bool is_system, const Scheme &scheme);

  /// The sub-steps, not yet rounded, from |speed| dt / dx in each direction: the sum over k of
  /// per_cfl[k] times the k-th largest. So equal CFL numbers in k directions get the limit of the
  /// diagonal in k dimensions.
  double load(Coordinates cfl) const;

  static unsigned int count(double load);

private:
  Coordinates per_cfl{}; ///< for the directions in falling order of their CFL numbers
};

} // namespace ridg::internal
