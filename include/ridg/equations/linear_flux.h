#pragma once

#include <ridg/equations/boundary.h>
#include <ridg/equations/equation.h>
#include <ridg/numerics/dense.h>

#include <array>

namespace ridg::internal
{
/// A constant-coefficient equation in one direction, as matrices. The numerical flux is
/// from[0] * (state on the low side) + from[1] * (state on the high side).
struct LinearFlux
{
  /// Reads the matrices off the equation by applying it to unit vectors. A nonlinear equation is
  /// linearised about the conserved state `background`.
  LinearFlux(const Equation &equation, unsigned int direction,
             const std::vector<double> &background = {});

  Matrix jacobian() const { return from[0] + from[1]; }

  /// What the state inside contributes to the flux through the low (0) or the high (1) boundary.
  Matrix at_boundary(const unsigned int side, const Boundary boundary) const
  {
    return boundary == Boundary::wall ? from[1 - side] + from[side] * reflection : from[1 - side];
  }

  LinearFlux scaled(double factor) const;

  std::array<Matrix, 2> from;
  Matrix reflection;
  double speed = 0; ///< the largest magnitude of a wave speed
};

/// One for each direction.
std::vector<LinearFlux> linear_fluxes(const Equation &equation,
                                      const std::vector<double> &background = {});
} // namespace ridg::internal
