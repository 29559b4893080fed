#pragma once

#include <ridg/equations/equation.h>
#include <ridg/expressions/expressions.h>

#include <memory>

namespace ridg::internal
{
/// A law whose fluxes are formulas in the named variables: all components in x, then in y and z.
EquationPointer make_custom(const std::vector<std::string> &names, const Expressions &fluxes,
                            NumericalFlux flux);
} // namespace ridg::internal
