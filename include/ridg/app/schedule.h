#pragma once

#include <cmath>
#include <cstdint>

namespace ridg::internal
{
/// The times that steps must land on.
class Schedule
{
public:
  struct Stop
  {
    double time;
    bool is_frame;
  };

  /// With fixed steps every step ends at a stop, and frames go to the nearest step after their
  /// time.
  Schedule(const double end_time, const std::uint64_t frames, const std::uint64_t fixed_steps)
      : end_time(end_time), frames(frames),
        n_stops(fixed_steps > 0 ? fixed_steps : (frames > 0 ? frames : 1))
  {
  }

  double interval() const { return time_of(1); }

  /// The first stop after `time`, which must be before the end.
  Stop next(const double time) const
  {
    const auto stops = static_cast<double>(n_stops);
    auto stop = static_cast<std::uint64_t>(std::floor(time / end_time * stops));
    while (stop < n_stops && time_of(stop) <= time * (1 + 1e-14))
      ++stop;
    return {time_of(stop), stop * frames / n_stops > (stop - 1) * frames / n_stops};
  }

private:
  double time_of(const std::uint64_t stop) const
  {
    return stop == n_stops ? end_time
                           : end_time * static_cast<double>(stop) / static_cast<double>(n_stops);
  }

  double end_time;
  std::uint64_t frames;
  std::uint64_t n_stops;
};
} // namespace ridg::internal
