#pragma once

#include <array>

namespace ridg::internal
{
/// A term of a compliance or a permittivity, per unit of its strength. With exp(-i w t):
///
///     Debye: 1 / (1 - i w time),    Drude: -1 / (w^2 + i damping w),
///     Lorentz: resonance^2 / (resonance^2 - w^2 - i damping w).
struct Pole
{
  enum class Kind
  {
    debye,
    drude,
    lorentz
  };

  Kind kind;
  double time = 0;
  double damping = 0;
  double resonance = 0;
};

/// How fast a material changes by itself, or how fast the sub-steps let it.
struct LocalRates
{
  double decay = 0;
  double oscillation = 0;
};

/// A pole in time. Its *memory* r follows a force q, whatever the strength is, and so is as smooth
/// as q. The strength times the `current` adds to the rate of C^-1 q.
struct Filter
{
  /// of_force q + of_memory . r
  struct Mix
  {
    double of_force = 0;
    std::array<double, 2> of_memory{};
  };

  /// A pole beyond the `limits` is slowed down to them, and a share of it acts at once instead.
  /// That keeps its value and its slope at low frequencies. `share` is its greatest strength over
  /// the compliance, and `unit` any rate of the problem.
  Filter(const Pole &pole, const LocalRates &limits, double share, double unit);

  /// The square of the frequency at which it rings with a compliance of 1, per unit of strength.
  double ringing() const;

  unsigned int size = 1; ///< of r
  std::array<Mix, 2> rates{};
  Mix current;
  Mix heat;                       ///< its square is the power that is lost
  std::array<double, 2> stored{}; ///< the energy is the sum of these times r^2 / 2
  double instant = 0;             ///< the share of the strength that joins the compliance
  double at_rest = 1;             ///< the first r, per force, if that has never changed
  LocalRates own;
};
} // namespace ridg::internal
