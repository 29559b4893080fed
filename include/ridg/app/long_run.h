#pragma once

#include <ridg/app/console.h>
#include <ridg/base/stopwatch.h>
#include <ridg/input/case.h>
#include <ridg/stepping/time_stepper.h>

namespace ridg::internal
{
/// Tells early of a run that will take over an hour, and of what limits its step. Nothing here
/// communicates.
class LongRunNotice
{
public:
  LongRunNotice(const Case &description, const Console &console)
      : description(description), console(console)
  {
  }

  /// From the size of the case, since its set-up alone may take long.
  void before_set_up(int n_ranks) const;
  /// From the speed of the steps so far.
  void after_step(const Clock &clock);

private:
  void tell(const char *qualifier, double seconds, double n_steps, double step_size) const;

  const Case &description;
  const Console &console;
  std::optional<Stopwatch> since_first_step;
  Clock first;
  bool has_told = false;
};
} // namespace ridg::internal
