#include <ridg/analysis/stability.h>

#include <ridg/base/threads.h>
#include <ridg/equations/advection.h>
#include <ridg/integrators/butcher.h>

#include <algorithm>
#include <atomic>

namespace ridg::internal
{
namespace
{
/// Growth per step along one flow, as a function of the CFL number.
class Growth
{
public:
  Growth(Flow unit_flow, const Scheme &scheme, const unsigned int samples)
      : flow(std::move(unit_flow)), scheme(scheme)
  {
    // In a tensor basis, a direction without flow only repeats the eigenvalues of the others.
    if (scheme.basis == Basis::Q)
      while (flow.size() > 1 && flow.back().speed == 0)
        flow.pop_back();
    const unsigned int per_tile =
        samples / (scheme.method == Method::RIDG ? scheme.region_size : 1);
    waves = wave_numbers(flow, std::max(2U, per_tile + per_tile % 2));
    if (scheme.method != Method::RKDG)
      return;
    const Symbol rate = Symbol::of_rate(flow, scheme);
    spectra.resize(waves.size());
    parallel_for(waves.size(), n_threads(),
                 [&](const std::size_t i, unsigned int /*worker*/)
                 { spectra[i] = rate.eigenvalues_at(waves[i]); });
  }

  /// May stop as soon as it finds a growth above `enough`.
  double at(const double cfl, const double enough)
  {
    std::vector<double> growths(waves.size(), 0.0);
    if (scheme.method == Method::RKDG)
    {
      const ButcherTableau tableau(scheme.runge_kutta_order);
      for (std::size_t i = 0; i < waves.size(); ++i)
        for (const Complex &value : spectra[i])
          growths[i] = std::max(growths[i], std::abs(tableau.amplification(cfl * value)) - 1);
      return *std::max_element(growths.begin(), growths.end());
    }

    const Symbol step = Symbol::of_step(scaled(flow, cfl), scheme);
    std::atomic<bool> has_enough{false};
    parallel_for(waves.size(), n_threads(),
                 [&](const std::size_t i, unsigned int /*worker*/)
                 {
                   if (has_enough)
                     return;
                   for (const Complex &value : step.eigenvalues_at(waves[i]))
                     growths[i] = std::max(growths[i], std::abs(value) - 1);
                   if (growths[i] > enough)
                     has_enough = true;
                 });
    // The worst wave is the likeliest to end the next search early, unless its growth is rounding.
    const auto worst = std::max_element(growths.begin(), growths.end());
    if (*worst > 1e-10)
      std::swap(waves.front(), waves[worst - growths.begin()]);
    return *worst;
  }

private:
  Flow flow;
  Scheme scheme;
  std::vector<Coordinates> waves;
  std::vector<std::vector<Complex>> spectra;
};

double worst_growth(std::vector<Growth> &flows, const double cfl, const double enough = HUGE_VAL)
{
  double worst = 0;
  for (auto flow = flows.begin(); flow != flows.end() && worst <= enough; ++flow)
    worst = std::max(worst, flow->at(cfl, enough));
  return worst;
}

/// A CFL number at which the growth is plainly past its last crossing of the tolerance.
double end_of_scan(std::vector<Growth> &flows, const Scheme &scheme, const unsigned int dim,
                   const double tolerance)
{
  const double plainly_unstable = std::max(0.1, 2 * tolerance);
  // A step reaches two cells far at most, so that no scheme is stable beyond this.
  const double widest_stencil = 2.5;
  // It starts near or below the usual limits, and overshoots by 15 % at most.
  double cfl = scheme.method == Method::RIDG ? 0.6 : 1.0 / (dim * power(scheme.degree + 1, 2));
  while (cfl < widest_stencil && worst_growth(flows, cfl, plainly_unstable) <= plainly_unstable)
    cfl *= 1.15;
  return cfl;
}

LinearFlux unit_advection()
{
  return {Problem(make_advection(Field(Expressions({"1"}, {})))), 0};
}
} // namespace

Flow unit_flow(const Problem &problem, const Box &box, const std::vector<double> &background)
{
  Flow flow = linear_fluxes(problem, background, box.centre());
  double rate = 0;
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    flow[k] = flow[k].scaled(1 / box.cell_size(k));
    rate = std::max(rate, flow[k].speed);
  }
  return scaled(flow, rate > 0 ? 1 / rate : 1);
}

std::vector<Flow> representative_flows(const Problem &problem, const Box &box,
                                       const unsigned int directions,
                                       const std::vector<double> &background)
{
  if (problem.n_components() > 1)
    return {unit_flow(problem, box, background)};

  // By symmetry, the ratios can be taken positive and in falling order. The diagonal comes first.
  std::vector<Flow> flows;
  for_each_index(with(cube(box.dim, directions), 0, 1),
                 [&](const Index &steps)
                 {
                   if (!std::is_sorted(steps.begin(), steps.begin() + box.dim))
                     return;
                   Flow &flow = flows.emplace_back();
                   for (unsigned int k = 0; k < box.dim; ++k)
                     flow.push_back(
                         unit_advection().scaled(1 - steps[k] / std::max(1.0, directions - 1.0)));
                 });
  return flows;
}

StabilityLimits find_limits(const std::vector<Flow> &flows, const Scheme &scheme,
                            const StabilitySettings &settings, const ProgressCallback &progress)
{
  std::vector<Growth> growths;
  growths.reserve(flows.size());
  for (const Flow &flow : flows)
    growths.emplace_back(flow, scheme, settings.wave_numbers);
  const double tolerance = settings.tolerance;
  const double end = end_of_scan(growths, scheme, flows.front().size(), tolerance);

  // Bisection alone would find either edge of an unstable band, so the scan comes first.
  StabilityLimits limits{{}, {{0, 0}}};
  for (unsigned int i = 1; i <= settings.cfl_samples; ++i)
  {
    const GrowthSample before = limits.curve.back();
    const double cfl = end * i / settings.cfl_samples;
    limits.curve.push_back({cfl, worst_growth(growths, cfl)});
    if (const bool was_stable = before.growth <= tolerance;
        was_stable != (limits.curve.back().growth <= tolerance))
    {
      double stable = was_stable ? before.cfl : cfl;
      double unstable = was_stable ? cfl : before.cfl;
      // Five bisections of the scan's spacing.
      while (std::abs(unstable - stable) > end / (32 * settings.cfl_samples))
      {
        const double middle = (stable + unstable) / 2;
        (worst_growth(growths, middle, tolerance) <= tolerance ? stable : unstable) = middle;
      }
      limits.crossings.push_back(stable);
    }
    if (progress)
      progress(1.0 * i / settings.cfl_samples);
  }
  if (limits.crossings.size() % 2 == 0)
    limits.crossings.push_back(end);
  return limits;
}

double largest_growth(const std::vector<Flow> &flows, const Scheme &scheme,
                      const unsigned int wave_numbers, const double cfl)
{
  double largest = 0;
  for (const Flow &flow : flows)
    largest = std::max(largest, Growth(flow, scheme, wave_numbers).at(cfl, HUGE_VAL));
  return largest;
}

Matrix growth_map(const Flow &flow, const Scheme &scheme, const StabilitySettings &settings,
                  const double extent, const ProgressCallback &progress)
{
  const unsigned int n = settings.map_samples;
  const bool is_symmetric = flow[0].from[0].rows() == 1;
  const auto at = [&](const unsigned int k, const unsigned int sample)
  { return flow[k].scaled(flow[k].speed > 0 ? extent * sample / (n - 1) / flow[k].speed : 0); };
  Matrix map(n, n);
  for (unsigned int i = 0; i < n; ++i)
  {
    for (unsigned int j = 0; j < n; ++j)
      map(i, j) = is_symmetric && j < i
                      ? map(j, i)
                      : Growth({at(0, i), at(1, j)}, scheme, settings.wave_numbers).at(1, HUGE_VAL);
    if (progress)
      progress((i + 1.0) / n);
  }
  return map;
}
} // namespace ridg::internal
