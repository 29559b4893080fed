#pragma once

#include <ridg/equations/equation.h>
#include <ridg/numerics/dense.h>

#include <array>

namespace ridg::internal
{
/// A constant-coefficient equation in one direction, as matrices. The numerical flux is
/// from[0] * (state on the low side) + from[1] * (state on the high side).
struct LinearFlux
{
  /// Reads the matrices off the equation by applying it to unit vectors.
  LinearFlux(const Equation &equation, unsigned int direction);

  Matrix jacobian() const { return from[0] + from[1]; }

  LinearFlux scaled(double factor) const;

  std::array<Matrix, 2> from;
  double speed = 0; ///< the largest magnitude of a wave speed
};
} // namespace ridg::internal
