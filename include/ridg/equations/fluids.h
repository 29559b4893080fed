#pragma once

#include <ridg/equations/equation.h>

#include <memory>

namespace ridg::internal
{
/// The Euler equations of an ideal gas.
EquationPointer make_euler(unsigned int dim, double gamma, NumericalFlux flux);

} // namespace ridg::internal
