#pragma once

#include <ridg/equations/equation.h>

#include <memory>

namespace ridg::internal
{
/// The Euler equations of an ideal gas.
EquationPointer make_euler(unsigned int dim, double gamma, NumericalFlux flux);

/// The shallow water equations over a flat bed, in 1D or 2D.
EquationPointer make_shallow_water(unsigned int dim, double gravity, NumericalFlux flux);
} // namespace ridg::internal
