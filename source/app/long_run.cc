#include <ridg/app/long_run.h>
#include <ridg/base/threads.h>
#include <ridg/stepping/step_limit.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
constexpr double hour = 3600;
} // namespace

void LongRunNotice::tell(const char *qualifier, const double seconds, const double n_steps,
                         const double step_size) const
{
  const std::string duration = seconds < 48 * hour
                                   ? fmt::format("{:.2g} hours", seconds / hour)
                                   : fmt::format("{:.3g} days", seconds / (24 * hour));
  console.warn(
      {fmt::format("this run will take {} {}, in {:.2g} steps. {}", qualifier, duration, n_steps,
                   describe_step_limit(description, step_size, description.output.frames))});
}

void LongRunNotice::before_set_up(const int n_ranks) const
{
  // Per unknown and step on one core, on the low side of what the benchmarks measure.
  const double seconds_each = description.scheme.is_linear() ? 3e-9 : 3e-8;

  const double unknowns = static_cast<double>(volume(description.box.cells)) *
                          description.problem.n_components() *
                          description.scheme.modes(description.box.dim).size();
  const double n_steps = description.scheme.expected_steps;
  if (const double seconds = seconds_each * unknowns * n_steps / n_ranks / n_threads();
      seconds > hour)
    tell("at least", seconds, n_steps, description.end_time / n_steps);
}

void LongRunNotice::after_step(const Clock &clock)
{
  // The first steps may be short, or pay for a set-up.
  const double seconds_to_judge = 3;
  if (!since_first_step)
  {
    since_first_step.emplace();
    first = clock;
  }
  if (has_told || !console.is_root || since_first_step->seconds() < seconds_to_judge)
    return;
  const double multiple = (description.end_time - clock.time) / (clock.time - first.time);
  const auto n_steps = static_cast<double>(clock.steps - first.steps);
  has_told = multiple * since_first_step->seconds() > hour;
  if (has_told)
    tell("about", multiple * since_first_step->seconds(), multiple * n_steps,
         (clock.time - first.time) / n_steps);
}
} // namespace ridg::internal
