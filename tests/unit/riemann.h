#pragma once

#include <array>
#include <cmath>

/// The exact solution of a Riemann problem for a gas with gamma = 1.4, by the formulas of Toro,
/// Riemann Solvers and Numerical Methods for Fluid Dynamics, chapter 4.
class ExactRiemann
{
public:
  using Gas = std::array<double, 3>; ///< density, velocity, pressure

  ExactRiemann(const Gas &left, const Gas &right) : left(left), right(right)
  {
    double low = 0;
    double high = 1e6;
    for (int i = 0; i < 200; ++i)
    {
      pressure = (low + high) / 2;
      (slowdown(left) + slowdown(right) + right[1] - left[1] > 0 ? high : low) = pressure;
    }
    velocity = left[1] - slowdown(left);
  }

  /// At x / t = `speed`.
  double density(const double speed) const
  {
    return speed < velocity ? left_of_contact(left, speed)
                            : left_of_contact({right[0], -right[1], right[2]}, -speed);
  }

  double pressure = 0; ///< between the outer waves
  double velocity = 0;

private:
  static double sound(const Gas &gas) { return std::sqrt(1.4 * gas[2] / gas[0]); }

  /// The loss of speed across the wave that takes `gas` to the middle pressure.
  double slowdown(const Gas &gas) const
  {
    return pressure > gas[2]
               ? (pressure - gas[2]) / std::sqrt(1.2 * gas[0] * (pressure + gas[2] / 6))
               : 5 * sound(gas) * (std::pow(pressure / gas[2], 1. / 7) - 1);
  }

  double left_of_contact(const Gas &gas, const double speed) const
  {
    const double ratio = pressure / gas[2];
    if (ratio > 1)
      return speed < gas[1] - sound(gas) * std::sqrt((6 * ratio + 1) / 7)
                 ? gas[0]
                 : gas[0] * (6 * ratio + 1) / (ratio + 6);
    const double in_fan = (5 + (gas[1] - speed) / sound(gas)) / 6;
    return gas[0] * std::pow(std::fmin(1, std::fmax(in_fan, std::pow(ratio, 1. / 7))), 5);
  }

  Gas left;
  Gas right;
};
