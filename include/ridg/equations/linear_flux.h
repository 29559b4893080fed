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

  LinearFlux scaled(double factor) const;

  std::array<Matrix, 2> from;
  /// These map the state inside to that beyond such a face.
  Matrix behind_wall;
  Matrix behind_free_surface;
  double speed = 0; ///< the largest magnitude of a wave speed
};

/// One for each direction.
std::vector<LinearFlux> linear_fluxes(const Problem &problem,
                                      const std::vector<double> &background = {},
                                      const std::vector<double> &position = {0, 0, 0, 0});
} // namespace ridg::internal
