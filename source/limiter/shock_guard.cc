#include <ridg/limiter/shock_guard.h>

namespace ridg::internal
{
namespace
{

/// Ratios of pressures. Rusanov's flux fades in between the first two, which spares sound waves and
/// weak shocks. Slopes are flattened from the third on, and wholly at twice that.
constexpr double weakest_carbuncle = 1.5;
constexpr double full_carbuncle = 2.5;
constexpr double weakest_ringing = 3;

/// From 0 at the ratio `weak` to 1 at the ratio `strong`. A depth may be a negative zero.
Vec ramp(const Vec &low, const Vec &high, const double weak, const double strong)
{
  return select(high > weak * low,
                min((high - weak * low) / ((strong - weak) * abs(low)), Vec(1.0)), Vec(0.0));
}
} // namespace

ShockGuard::ShockGuard(const Subcells &subcells, const Problem &problem)
    : problem(problem), side(subcells.side),
      is_needed(problem.n_components() > 1 && problem.linearity == Linearity::nonlinear &&
                !problem.coefficients.may_jump && !problem.has_datum),
      locator(subcells.fine_box, problem, {0.5}), pressures(subcells.n_lines * (side + 2)),
      shares(pressures), scratch(2 * (problem.n_components() + 2) * pressures.size())
{
}

/// Leaves in `scratch` the slowest speeds, the fastest, the conserved variables and their fluxes.
void ShockGuard::find_waves(const Patch &patch, const unsigned int k,
                            const std::vector<double> &instant, const Vec *padded)
{
  const std::size_t count = pressures.size();
  const Points points = locator.in_cells(
      patch.part(with({0, 0, 0}, k, -1), with(patch.extent, k, patch.extent[k] + 2)), instant);
  Vec *const state = &scratch[2 * count];
  copy_vectors(padded, problem.n_components() * count, state);
  problem.to_conserved(count, state);
  problem.wave_speeds(k, points, state, scratch.data(), &scratch[count]);
  problem.flux(k, points, state, state + problem.n_components() * count);
}

/// A jump at which the waves do not close in is no shock. A shock's speed is the jump in the flux
/// of mass over that in the mass.
void ShockGuard::spare_fast_shocks(const std::size_t step)
{
  const std::size_t count = pressures.size();
  const Vec *const mass = &scratch[2 * count];
  const Vec *const flux = mass + problem.n_components() * count;
  for (std::size_t first = 0; first < count; first += (side + 2) * step)
    for (std::size_t i = first + step; i < first + (side + 1) * step; ++i)
    {
      const Vec fastest = max(max(-scratch[i - step], scratch[count + i - step]),
                              max(-scratch[i + step], scratch[count + i + step]));
      // A shock is slow below a third of the fastest wave, and fast above half of it.
      const Vec slowness = ramp(abs(flux[i + step] - flux[i - step]),
                                fastest * abs(mass[i + step] - mass[i - step]), 2, 3);
      const Vec closing = scratch[i - step] + scratch[count + i - step] - scratch[i + step] -
                          scratch[count + i + step];
      shares[i] = 1.0 - slowness * min(max(2.0 * closing / fastest, Vec(0.0)), Vec(1.0)) *
                            (1.0 - shares[i]);
    }
}

void ShockGuard::inspect(const Patch &patch, const unsigned int k,
                         const std::vector<double> &instant, const Vec *padded, Vec *weights)
{
  flattens = false;
  std::fill_n(weights, side + 1, Vec(0.0));
  if (!is_needed)
    return;
  const std::size_t count = pressures.size();
  const Vec *pressure = pressures.data();
  if (!problem.positive_components.empty())
    pressure = padded + problem.positive_components.back() * count;
  else
  {
    // A law that names no pressure has its first variable times the squared sound speed stand in.
    find_waves(patch, k, instant, padded);
    for (std::size_t i = 0; i < count; ++i)
      pressures[i] = abs(scratch[2 * count + i]) * (scratch[count + i] - scratch[i]) *
                     (scratch[count + i] - scratch[i]);
  }

  const std::size_t step = power(side, k);
  Vec least(HUGE_VAL);
  Vec greatest(0.0);
  std::array<Vec, 2> before{least, greatest};
  for (std::size_t layer = 0; layer < side + 2; ++layer)
  {
    Vec lowest(HUGE_VAL);
    Vec highest(0.0);
    for (std::size_t first = layer * step; first < count; first += (side + 2) * step)
      for (std::size_t i = first; i < first + step; ++i)
      {
        lowest = min(lowest, pressure[i]);
        highest = max(highest, pressure[i]);
      }
    const Vec weight = ramp(lowest, highest, weakest_carbuncle, full_carbuncle);
    // The general upwind flux is not positive, and so gives way along the shock's normal too.
    if (layer > 0 && problem.positive_components.empty())
      weights[layer - 1] =
          max(weights[layer - 1], ramp(min(lowest, before[0]), max(highest, before[1]),
                                       weakest_carbuncle, full_carbuncle));
    before = {lowest, highest};
    for (std::size_t face = std::max<std::size_t>(layer, 1) - 1; face <= std::min(layer, side);
         ++face)
      weights[face] = max(weights[face], weight);
    least = min(least, lowest);
    greatest = max(greatest, highest);
  }

  if (none(greatest > weakest_ringing * least))
    return;
  Vec most_lost(0.0);
  for (std::size_t first = 0; first < count; first += (side + 2) * step)
    for (std::size_t i = first + step; i < first + (side + 1) * step; ++i)
    {
      const Vec lost =
          ramp(min(pressure[i - step], pressure[i + step]),
               max(pressure[i - step], pressure[i + step]), weakest_ringing, 2 * weakest_ringing);
      shares[i] = 1.0 - lost;
      most_lost = max(most_lost, lost);
    }
  flattens = any(most_lost > Vec(0.0));
  if (!flattens)
    return;
  if (pressure != pressures.data())
    find_waves(patch, k, instant, padded);
  spare_fast_shocks(step);
}

void ShockGuard::find_fluxes(const unsigned int k, const Points &faces, const Vec *weights,
                             const std::size_t n_layers, const Vec *low, const Vec *high, Vec *flux)
{
  if (none(largest_magnitude(weights, n_layers) > Vec(0.0)))
    return problem.numerical_flux(k, faces, low, high, flux);
  const std::size_t step = power(side, k);
  Vec *const by_point = pressures.data();
  for (std::size_t i = 0; i < faces.count;)
    for (std::size_t layer = 0; layer < n_layers; ++layer)
      for (const std::size_t end = i + step; i < end; ++i)
        by_point[i] = weights[layer];
  problem.law().damped_flux(k, faces, low, high, by_point, flux, scratch.data());
}
} // namespace ridg::internal
