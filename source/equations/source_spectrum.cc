#include <ridg/equations/source_spectrum.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
double source_wave_number(const Problem &problem, const std::size_t source, const double crossing)
{
  if (!problem.is_known_ahead())
    return 0;
  // Past the end of all but long runs, so that one which is resumed for longer finds the same.
  const double step = 0.25;
  const double duration = problem.period[1] - problem.period[0];
  const auto n_samples = static_cast<std::size_t>(
      std::isfinite(duration) ? std::clamp(duration / crossing / step, 1e4, 2e5) : 1e4);
  std::vector<double> times(n_samples);
  for (std::size_t i = 0; i < n_samples; ++i)
    times[i] = problem.period[0] + static_cast<double>(i) * step * crossing;
  std::vector<Vec> values(n_samples * problem.n_components());
  problem.point_sources.evaluate(source, times, values.data());
  double squares = 0;
  double changes = 0;
  for (std::size_t i = 1; i < values.size(); ++i)
    if (const double value = *as_doubles(&values[i]), change = value - *as_doubles(&values[i - 1]);
        i % n_samples != 0 && std::isfinite(change * change))
    {
      squares += value * value;
      changes += change * change;
    }
  return squares > 0 && std::isfinite(changes) ? std::sqrt(changes / squares) / step : 0;
}
} // namespace ridg::internal
