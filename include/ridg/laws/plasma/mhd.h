#pragma once

#include <ridg/equations/equation.h>

namespace ridg::internal
{
/// Ideal magnetohydrodynamics.
EquationPointer make_mhd(unsigned int dim, double gamma, NumericalFlux flux);

/// A copy of such a law that reads its cleaning speed from there.
EquationPointer with_cleaning(const Equation &mhd, const std::shared_ptr<const double> &speed);
} // namespace ridg::internal
