#pragma once

#include "flows.h"

namespace ridg::internal
{
/// Cells of size 1, and no initial condition.
inline Settings unit_box(const std::string &name, const std::string &faces,
                         const std::vector<int> &lower, const std::vector<int> &upper)
{
  std::vector<int> cells(lower.size());
  std::transform(upper.begin(), upper.end(), lower.begin(), cells.begin(), std::minus<>());
  return all_faces(faces) + Settings{"Equation/Name=" + name,
                                     fmt::format("Dimension={}", lower.size()),
                                     fmt::format("Mesh/Lower corner={}", fmt::join(lower, ",")),
                                     fmt::format("Mesh/Upper corner={}", fmt::join(upper, ",")),
                                     fmt::format("Mesh/Cells={}", fmt::join(cells, ","))};
}

/// With `signal` for each '#'.
inline std::string filled(std::string text, const std::string &signal)
{
  for (std::size_t at = 0; (at = text.find('#')) != std::string::npos;)
    text.replace(at, 1, '(' + signal + ')');
  return text;
}

inline Settings point_source(const std::string &kind, const std::string &place,
                             const std::string &amplitude)
{
  return {"Point sources/Kind=" + kind, "Point sources/Locations=" + place,
          "Point sources/Amplitude=" + amplitude};
}

/// It peaks after 1.5 periods.
inline Settings ricker_source(const std::string &kind, const std::string &place,
                              const std::string &components, const double period)
{
  return point_source(
      kind, place, filled(components, fmt::format("ricker(t - {}, {})", 1.5 * period, 1 / period)));
}

inline double ricker(const double periods)
{
  const double square = std::pow(M_PI * periods, 2);
  return (1 - 2 * square) * std::exp(-square);
}

/// The pressure at a distance from a source of ricker(t - 1.5 period, 1 / period) in 2D.
inline double line_source_pressure(const double distance, const double period, const double time)
{
  double sum = 0;
  for (int i = 0; i < 2000; ++i)
  {
    const double s = M_PI * ((time - distance * std::cosh(0.005 * (i + 0.5))) / period - 1.5);
    sum += 0.005 / period * s * (2 * s * s - 3) * std::exp(-s * s);
  }
  return sum;
}

inline Settings probed(const std::string &places, const double interval, const double end_time)
{
  return {"Output/Probes=" + places, fmt::format("Output/Probe interval={}", interval),
          fmt::format("Time stepping/End time={}", end_time)};
}

/// The largest error in one value of the samples, over the peak of the exact ones.
inline double share_of_peak(const std::vector<ProbeSeries::Sample> &samples,
                            const std::size_t value, const std::function<double(double)> &exact)
{
  double error = 0;
  double peak = 0;
  for (const ProbeSeries::Sample &sample : samples)
  {
    error = std::max(error, std::abs(sample.values[value] - exact(sample.time)));
    peak = std::max(peak, std::abs(exact(sample.time)));
  }
  return error / peak;
}
} // namespace ridg::internal
