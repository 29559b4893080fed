#pragma once

#include <ridg/equations/equation.h>

#include <memory>

namespace ridg::internal
{
/// q_t + div(a q) = 0, with a velocity a in x, y, z and t. This is the conservation
/// form: where div a is not zero, q changes along the flow.
EquationPointer make_advection(const Field &velocity);
} // namespace ridg::internal
