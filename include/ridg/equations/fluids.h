#pragma once

#include <ridg/equations/equation.h>

#include <memory>

namespace ridg::internal
{
/// The Euler equations of an ideal gas.
EquationPointer make_euler(unsigned int dim, double gamma, NumericalFlux flux);

/// The shallow water equations, in 1D or 2D. Without a `bed` that is flat, and without Manning's
/// coefficient there is no friction.
EquationPointer make_shallow_water(unsigned int dim, double gravity, const Field &bed,
                                   const Field &manning, NumericalFlux flux);

/// Ideal magnetohydrodynamics.
EquationPointer make_mhd(unsigned int dim, double gamma, NumericalFlux flux);
} // namespace ridg::internal
