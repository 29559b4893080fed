#pragma once

#include <ridg/equations/equation.h>
#include <ridg/laws/water/water_form.h>

namespace ridg::internal
{
/// The shallow water equations, in 1D or 2D.
EquationPointer make_shallow_water(const WaterForm &form, NumericalFlux flux);

/// Without a `bed` that is flat, and without Manning's coefficient there is no friction.
inline EquationPointer make_shallow_water(const unsigned int dim, const double gravity,
                                          const Field &bed, const Field &manning,
                                          const NumericalFlux flux)
{
  return make_shallow_water({dim, gravity, bed, manning}, flux);
}
} // namespace ridg::internal
