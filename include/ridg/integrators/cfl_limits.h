#pragma once

#include <ridg/integrators/scheme.h>

namespace ridg::internal
{
struct CflLimits
{
  double automatic; ///< what `CFL = automatic` takes
  double stable;    ///< above this, growth is expected
};

CflLimits cfl_limits(unsigned int dim, const Scheme &scheme);
} // namespace ridg::internal
