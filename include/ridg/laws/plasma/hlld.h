#pragma once

#include <ridg/numerics/simd.h>

#include <array>

namespace ridg::internal
{
/// A plasma on one side of a face. Vectors have their normal component first.
struct Plasma
{
  /// The density, the momentum, the energy and the field.
  using Conserved = std::array<Vec, 8>;

  Vec velocity_dot_field() const
  {
    return velocity[0] * field[0] + velocity[1] * field[1] + velocity[2] * field[2];
  }
  Vec magnetic_pressure() const
  {
    return 0.5 * (field[0] * field[0] + field[1] * field[1] + field[2] * field[2]);
  }
  Vec kinetic_energy() const
  {
    return 0.5 * density *
           (velocity[0] * velocity[0] + velocity[1] * velocity[1] + velocity[2] * velocity[2]);
  }

  Conserved conserved() const
  {
    return {density,
            density * velocity[0],
            density * velocity[1],
            density * velocity[2],
            energy,
            field[0],
            field[1],
            field[2]};
  }

  Conserved flux() const
  {
    Conserved result = conserved();
    for (Vec &entry : result)
      entry *= velocity[0];
    for (unsigned int k = 0; k < 3; ++k)
    {
      result[1 + k] -= field[0] * field[k];
      result[5 + k] -= field[0] * velocity[k];
    }
    result[1] += total_pressure;
    result[4] += total_pressure * velocity[0] - field[0] * velocity_dot_field();
    return result;
  }

  Vec density;
  std::array<Vec, 3> velocity;
  std::array<Vec, 3> field;
  Vec total_pressure;
  Vec energy;
};

/// The state behind a fast wave, where the normal velocity is that of the contact. Clears the lanes
/// of `is_sound` in which the Alfven wave would not trail the fast one, or the pressure is not
/// positive.
[[gnu::always_inline]] inline Plasma behind_fast_wave(const Plasma &ahead, const Vec &speed,
                                                      const Vec &contact, Mask &is_sound)
{
  const Vec mass = ahead.density * (speed - ahead.velocity[0]);
  const Vec tension = ahead.field[0] * ahead.field[0];
  const Vec slip = contact - ahead.velocity[0];
  const Vec lead = mass * (speed - contact) - tension;
  const Vec per_lead = 1.0 / lead;
  const Vec per_width = 1.0 / (speed - contact);

  Plasma behind = ahead;
  behind.density = mass * per_width;
  behind.velocity[0] = contact;
  behind.total_pressure += mass * slip;
  for (unsigned int k = 1; k < 3; ++k)
  {
    behind.velocity[k] -= ahead.field[0] * ahead.field[k] * slip * per_lead;
    behind.field[k] += ahead.field[k] * mass * slip * per_lead;
  }
  behind.energy =
      per_width * ((speed - ahead.velocity[0]) * ahead.energy -
                   ahead.total_pressure * ahead.velocity[0] + behind.total_pressure * contact +
                   ahead.field[0] * (ahead.velocity_dot_field() - behind.velocity_dot_field()));
  // As the two waves meet, `lead` tends to zero and the quotients above to 0 / 0.
  is_sound = is_sound & (lead > 1e-4 * tension) & (behind.density > Vec(0.0)) &
             (behind.energy > behind.kinetic_energy() + behind.magnetic_pressure());
  return behind;
}

inline Plasma choose(const Mask &lanes, const Plasma &a, const Plasma &b)
{
  const auto both = [&](const std::array<Vec, 3> &u, const std::array<Vec, 3> &v)
  {
    return std::array<Vec, 3>{select(lanes, u[0], v[0]), select(lanes, u[1], v[1]),
                              select(lanes, u[2], v[2])};
  };
  return {select(lanes, a.density, b.density), both(a.velocity, b.velocity), both(a.field, b.field),
          select(lanes, a.total_pressure, b.total_pressure), select(lanes, a.energy, b.energy)};
}

/// The flux of Miyoshi and Kusano (2005), for sides with one normal field. It resolves contacts and
/// Alfven waves exactly. Where its states are not sound, it falls back to HLL.
[[gnu::always_inline]] inline Plasma::Conserved hlld_flux(const Plasma &left, const Plasma &right,
                                                          const Vec &slowest, const Vec &fastest)
{
  const Vec zero(0.0);
  const Vec left_mass = left.density * (slowest - left.velocity[0]);
  const Vec right_mass = right.density * (fastest - right.velocity[0]);
  const Vec contact = (right_mass * right.velocity[0] - left_mass * left.velocity[0] +
                       (left.total_pressure - right.total_pressure)) /
                      (right_mass - left_mass);
  Mask is_sound = all_lanes();
  const Plasma left_star = behind_fast_wave(left, slowest, contact, is_sound);
  const Plasma right_star = behind_fast_wave(right, fastest, contact, is_sound);

  // Only the waves on the face's side of the contact count.
  const Mask is_left = contact >= zero;
  const Plasma outer = choose(is_left, left, right);
  const Plasma star = choose(is_left, left_star, right_star);
  const Vec left_root = sqrt(left_star.density);
  const Vec right_root = sqrt(right_star.density);
  const Vec per_roots = 1.0 / (left_root + right_root);
  const Vec signed_root = select(is_left, -left_root, right_root);
  const Vec sign = select(left.field[0] >= zero, Vec(1.0), Vec(-1.0));
  Plasma inner = star;
  for (unsigned int k = 1; k < 3; ++k)
  {
    inner.velocity[k] =
        per_roots * (left_root * left_star.velocity[k] + right_root * right_star.velocity[k] +
                     sign * (right_star.field[k] - left_star.field[k]));
    inner.field[k] =
        per_roots *
        (left_root * right_star.field[k] + right_root * left_star.field[k] +
         sign * left_root * right_root * (right_star.velocity[k] - left_star.velocity[k]));
  }
  inner.energy += signed_root * sign * (star.velocity_dot_field() - inner.velocity_dot_field());

  const Vec alfven = contact + abs(left.field[0]) / signed_root;
  const Vec fast_crossing = select(is_left, min(slowest, zero), max(fastest, zero));
  const Vec alfven_crossing = select(is_left, min(alfven, zero), max(alfven, zero));
  const std::array<Plasma::Conserved, 3> states{outer.conserved(), star.conserved(),
                                                inner.conserved()};
  Plasma::Conserved flux = outer.flux();
  for (std::size_t c = 0; c < flux.size(); ++c)
    flux[c] += fast_crossing * (states[1][c] - states[0][c]) +
               alfven_crossing * (states[2][c] - states[1][c]);
  if (all(is_sound))
    return flux;

  const Vec down = min(slowest, zero);
  const Vec up = max(fastest, zero);
  const std::array<Plasma::Conserved, 4> sides{left.flux(), right.flux(), left.conserved(),
                                               right.conserved()};
  for (std::size_t c = 0; c < flux.size(); ++c)
    flux[c] =
        select(is_sound, flux[c],
               (up * sides[0][c] - down * sides[1][c] + up * down * (sides[3][c] - sides[2][c])) /
                   (up - down));
  return flux;
}
} // namespace ridg::internal
