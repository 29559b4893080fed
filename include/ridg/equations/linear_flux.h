#pragma once

#include <ridg/equations/problem.h>
#include <ridg/numerics/dense.h>

#include <array>

namespace ridg::internal
{
/// A constant-coefficient equation in one direction, as matrices. The numerical flux is
/// from[0] * (state on the low side) + from[1] * (state on the high side).
struct LinearFlux
{
  /// Reads the matrices off the equation by applying it to unit vectors. A nonlinear equation is
  /// linearised about the conserved state `background`, at a `position` in space and time.
  LinearFlux(const Problem &problem, unsigned int direction,
             const std::vector<double> &background = {},
             const std::vector<double> &position = {0, 0, 0, 0});

  Matrix jacobian() const { return from[0] + from[1]; }

  /// What the state inside contributes to the flux through the low (0) or the high (1) boundary.
  Matrix at_boundary(const unsigned int side) const
  {
    return from[1 - side] + from[side] * beyond[side];
  }

  LinearFlux scaled(double factor) const;

  std::array<Matrix, 2> from;
  std::array<Matrix, 2> beyond;     ///< maps the state inside to that beyond each end of the box
  std::array<bool, 2> has_inflow{}; ///< whether data adds to that
  double speed = 0;                 ///< the largest magnitude of a wave speed
};

/// One for each direction.
std::vector<LinearFlux> linear_fluxes(const Problem &problem,
                                      const std::vector<double> &background = {},
                                      const std::vector<double> &position = {0, 0, 0, 0});
} // namespace ridg::internal
