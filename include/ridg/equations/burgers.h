#pragma once

#include <ridg/equations/equation.h>

#include <memory>

namespace ridg::internal
{
/// q_t + (q^2 / 2)_x + (q^2 / 2)_y + (q^2 / 2)_z = 0.
EquationPointer make_burgers(unsigned int dim, NumericalFlux flux);
} // namespace ridg::internal
