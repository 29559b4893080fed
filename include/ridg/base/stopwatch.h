#pragma once

#include <chrono>

namespace ridg::internal
{
class Stopwatch
{
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start).count(); }

  /// Returns the seconds so far and starts again.
  double lap()
  {
    const double elapsed = seconds();
    start = Clock::now();
    return elapsed;
  }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start = Clock::now();
};
} // namespace ridg::internal
