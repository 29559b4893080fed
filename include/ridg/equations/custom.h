#pragma once

#include <ridg/equations/equation.h>
#include <ridg/expressions/expressions.h>

#include <memory>

namespace ridg::internal
{
/// q_t + div f(q, x, t) = 0. The fluxes are formulas in x, y, z, t and the named variables: all
/// components in x, then in y and z.
EquationPointer make_custom(const std::vector<std::string> &names, const Expressions &fluxes,
                            NumericalFlux flux);
} // namespace ridg::internal
