// Nonlinear laws for the references.

#pragma once

#include "reference.h"

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
/// `speed(state, direction)` is that of the fastest wave.
template <typename Flux, typename Speed>
ReferenceLaw with_rusanov_flux(const Flux &flux, const Speed &speed)
{
  using Values = ReferenceLaw::Values;
  return {flux, [=](const Values &low, const Values &high, const unsigned int k)
          {
            const double fastest = std::max(speed(low, k), speed(high, k));
            const Values other = flux(high, k);
            Values result = flux(low, k);
            for (std::size_t c = 0; c < result.size(); ++c)
              result[c] = (result[c] + other[c] - fastest * (high[c] - low[c])) / 2;
            return result;
          }};
}

inline ReferenceLaw burgers_reference(const bool is_godunov)
{
  using Values = ReferenceLaw::Values;
  const auto flux = [](const Values &q, unsigned int) { return Values{q[0] * q[0] / 2}; };
  if (!is_godunov)
    return with_rusanov_flux(flux, [](const Values &q, unsigned int) { return std::abs(q[0]); });
  return {flux, [=](const Values &low, const Values &high, const unsigned int k) {
            return flux({std::max({low[0], -high[0], 0.0})}, k);
          }};
}

/// An ideal gas with a gamma of 1.4, Rusanov's flux, and walls.
inline ReferenceLaw euler_reference()
{
  using Values = ReferenceLaw::Values;
  const auto pressure = [](const Values &q)
  {
    double heat = q.back();
    for (std::size_t c = 1; c + 1 < q.size(); ++c)
      heat -= q[c] * q[c] / (2 * q[0]);
    return 0.4 * heat;
  };
  ReferenceLaw law = with_rusanov_flux(
      [=](const Values &q, const unsigned int k)
      {
        Values flux = q;
        flux.back() += pressure(q);
        for (double &entry : flux)
          entry *= q[1 + k] / q[0];
        flux[1 + k] += pressure(q);
        return flux;
      },
      [=](const Values &q, const unsigned int k)
      { return std::abs(q[1 + k] / q[0]) + std::sqrt(1.4 * pressure(q) / q[0]); });
  law.beyond = [](Values inside, const unsigned int face)
  {
    inside[1 + face / 2] *= -1;
    return inside;
  };
  return law;
}
} // namespace ridg::internal
