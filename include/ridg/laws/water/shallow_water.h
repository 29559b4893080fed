#pragma once

#include <ridg/equations/equation.h>

namespace ridg::internal
{
/// The shallow water equations, in 1D or 2D. Without a `bed` that is flat, and without Manning's
/// coefficient there is no friction.
EquationPointer make_shallow_water(unsigned int dim, double gravity, const Field &bed,
                                   const Field &manning, NumericalFlux flux);
} // namespace ridg::internal
