#include <ridg/integrators/time_stepper.h>

#include <ridg/base/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace ridg::internal
{
TimeStepper::TimeStepper(std::unique_ptr<Integrator> integrator, const double cfl)
    : method(std::move(integrator)), cfl(cfl)
{
}

TimeStepper::Plan TimeStepper::plan(State &state, const double target)
{
  const double rate = method->begin_step(state, clock.time);
  const double remaining = target - clock.time;
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * std::abs(target);
  const double longest = std::min(cfl / rate, clock.step_cap) * (1 + 1e-12);
  if (!std::isfinite(rate) || longest <= rounding)
    throw RunError(
        fmt::format("at t = {:.6g}, after {} steps, the wave speed is so large that time "
                    "no longer advances.",
                    clock.time, clock.steps));
  const double n_steps = std::max(1.0, std::ceil((remaining - rounding) / longest));

  // A step size that differs only by rounding would cost a new stencil.
  const bool keeps_size = std::abs(n_steps * clock.step_size - remaining) <= rounding;
  const double step_size = keeps_size ? clock.step_size : remaining / n_steps;
  return {n_steps, step_size, rate * step_size};
}

double TimeStepper::prepare(State &state, const double target)
{
  const Plan next = plan(state, target);
  method->prepare(next.step_size);
  return next.cfl;
}

void TimeStepper::step_towards(State &state, const double target)
{
  const unsigned int max_halvings = 10;
  for (unsigned int halvings = 0; halvings <= max_halvings; ++halvings)
  {
    const Plan next = plan(state, target);
    if (method->step(state, clock.time, next.step_size))
    {
      clock.time = target - (next.n_steps - 1) * next.step_size;
      clock.step_size = next.step_size;
      clock.step_cap *= 1.1;
      clock.largest_cfl = std::max(clock.largest_cfl, next.cfl);
      ++clock.steps;
      return;
    }
    clock.step_cap = next.step_size / 2;
    ++clock.retries;
  }
  throw RunError(fmt::format("at t = {:.6g}, after {} steps, the predictor did not converge even "
                             "with a step {} times smaller.",
                             clock.time, clock.steps, 1U << max_halvings));
}
} // namespace ridg::internal
