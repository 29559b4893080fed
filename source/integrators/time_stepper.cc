#include <ridg/integrators/time_stepper.h>

#include <ridg/base/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace ridg::internal
{
TimeStepper::TimeStepper(Space cells, Problem data, const Scheme &scheme, const double cfl)
    : inputs(cells.n_components), space(std::move(cells)), problem(std::move(data)),
      lookahead(space, problem), method(make_integrator(space, problem, scheme)), cfl(cfl)
{
}

TimeStepper::Plan TimeStepper::plan(State &state, const double target)
{
  double rate = method->begin_step(state, clock.time);
  const double remaining = target - clock.time;
  double longest = std::min({cfl / rate, clock.step_cap, remaining});

  // A shorter step foresees less, so that the first forecast may have been too strict.
  Lookahead::Forecast forecast;
  for (double trial = longest; lookahead.is_needed() && trial > 0; trial /= 2)
  {
    forecast = lookahead.look(state, clock.time, trial);
    const double stiff_limit = std::isfinite(cfl) ? 0.25 / forecast.stiffness : HUGE_VAL;
    longest = std::min({trial, cfl / forecast.wave_rate, stiff_limit});
    if (longest > trial / 4)
      break;
  }
  rate = std::max(rate, forecast.wave_rate);

  const double rounding = 8 * std::numeric_limits<double>::epsilon() * std::abs(target);
  if (!std::isfinite(rate) || (longest <= rounding && longest < remaining))
    throw RunError(fmt::format(
        "at t = {:.6g}, after {} steps, the wave speed is so large that time no longer advances.",
        clock.time, clock.steps));
  const double n_steps = std::max(1.0, std::ceil((remaining - rounding) / (longest * (1 + 1e-12))));

  // A step size that differs only by rounding would cost a new stencil.
  const bool keeps_size = std::abs(n_steps * clock.step_size - remaining) <= rounding;
  const double step_size = keeps_size ? clock.step_size : remaining / n_steps;
  return {n_steps, step_size, rate * step_size, forecast};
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
      clock.input_size = std::max(clock.input_size + next.step_size * next.forecast.source_size,
                                  next.forecast.inflow_size);
      method->ledger.add_inputs(!problem.source.empty(), inputs);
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
