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
} // namespace ridg::internal
