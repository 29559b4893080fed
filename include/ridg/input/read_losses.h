#pragma once

#include <ridg/equations/equation.h>
#include <ridg/input/values.h>

namespace ridg::internal
{
/// Maxwell's equations with their poles, if any are given.
EquationPointer read_poles(const Values &values, const EquationPointer &law);

/// Acoustics or elasticity with their quality factors, if any are given. `shear_key` may be empty.
EquationPointer read_qualities(const Values &values, const EquationPointer &law,
                               const std::string &pressure_key, const std::string &shear_key);
} // namespace ridg::internal
