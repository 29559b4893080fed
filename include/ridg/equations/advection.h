#pragma once

#include <ridg/equations/equation.h>
#include <ridg/expressions/expressions.h>

#include <memory>

namespace ridg::internal
{
/// q_t + div(a q) = 0, with the velocity a as formulas in x, y, z and t. This is the conservation
/// form: where div a is not zero, q changes along the flow.
EquationPointer make_advection(const Expressions &velocity);
} // namespace ridg::internal
