#include <ridg/stepping/time_stepper.h>

#include <ridg/base/errors.h>

#include <ridg/analysis/projection.h>
#include <ridg/base/threads.h>
#include <ridg/mesh/source_cells.h>
#include <ridg/stepping/equilibrium.h>
#include <ridg/stepping/far_state_survey.h>
#include <ridg/stepping/methods.h>

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace ridg::internal
{
namespace
{
/// As a share of the time in which a source changes the state by its own doing.
constexpr double stiffest_step = 0.25;
/// After a failed step, the cap on its size rises by this factor with each success: slowly enough
/// that few steps fail again.
constexpr double cap_recovery = 1.1;

Problem on_cells(Problem problem, const Space &space,
                 const std::shared_ptr<const FarStates> &far_states,
                 const std::shared_ptr<const Defects> &defects)
{
  problem.far_states = far_states;
  problem.defects = defects;
  if (problem.has_source())
    problem.source_cells = std::make_shared<CellFlags>(source_support(space, problem));
  return problem;
}
} // namespace

TimeStepper::TimeStepper(Space cells, Problem data, const Scheme &scheme, const double cfl)
    : space(std::move(cells)),
      far_states(data.linearity == Linearity::nonlinear ? std::make_shared<FarStates>(data)
                                                        : nullptr),
      defects(std::make_shared<Defects>(space)),
      problem(on_cells(std::move(data), space, far_states, defects)),
      steering(problem.parts->steering(space, problem)), lookahead(space, problem),
      scan(space, problem, scheme), method(make_integrator(space, problem, scheme)), cfl(cfl),
      scans_each_level(!scheme.is_linear()), growth(space, problem)
{
  if (scheme.has_limiter)
    limiter = std::make_unique<Limiter>(space, problem, tile_size(space.box(), problem, scheme));
  else if (!problem.positive_components.empty())
    checks = std::vector(useful_threads(space.n_owned_dofs()), PointCheck(space, problem));
  if (problem.wave_form && !problem.has_levels())
    energy =
        std::make_unique<EnergyBook>(space, problem, method->materials(), method->point_shares());
}

void TimeStepper::start(State &state, const Limiter::Sampler &sampler,
                        const std::array<double, 2> &range)
{
  if (limiter)
    limiter->start(state, sampler, clock.time, range);
  resume(state);
  if (energy)
    energy->include_state(state);
  if (std::isfinite(cfl) && problem.level == 0)
    scan.preview(state, clock.time, horizon);
}

void TimeStepper::resume(const State &state)
{
  // What enters a finer level would seem to come from nothing. The coarsest sees all that grows.
  if (problem.level > 0)
    return;
  growth.include_state(state, clock.time);
  if (steering)
    steering->include_state(solution(state), clock.time);
}

void TimeStepper::take_over(const TimeStepper &earlier)
{
  clock = earlier.clock;
  horizon = earlier.horizon;
  ledger().inputs = earlier.ledger().inputs;
  method->traffic = earlier.method->traffic;
  method->cell_iterations = earlier.method->cell_iterations;
  if (limiter)
    limiter->restore({}, earlier.limiter->snapshot().bounds,
                     earlier.limiter->snapshot().enforces_bounds);
}

void TimeStepper::follow(const TimeStepper &coarser)
{
  if (steering)
    steering->follow(*coarser.steering);
  if (!scans_each_level)
    return;
  horizon = coarser.horizon;
  scan.follow(coarser.scan);
}

void TimeStepper::set_covered(const CellFlags &flags)
{
  covered = limiter ? &flags : nullptr;
  scan.covered = scans_each_level ? &flags : nullptr;
}

void TimeStepper::set_far_states(const State &state)
{
  if (far_states)
    survey_far_states(space, problem, state, limiter.get(), *far_states);
}

void TimeStepper::set_far_states(const FarStates &states)
{
  *far_states = states;
}

void TimeStepper::start(Projection &projection, const Field &initial)
{
  State &state = projection.state;
  defects->clear();
  if (transforms)
    transforms->clear();
  ledger().defect_entries.clear();
  if (steering)
    steering->before_step({state}, clock.time);
  std::optional<Equilibrium> equilibrium;
  if (!problem.has_levels() && is_near_equilibrium(space, problem, initial, clock.time))
    equilibrium.emplace(space, problem, initial, clock.time);
  if (limiter)
    limiter->tolerate(state, clock.time, equilibrium ? equilibrium->is_smooth : CellFlags());
  start(state, projection.subcells, projection.range);
  set_far_states(state);
  if (equilibrium)
    equilibrium->find_defects(solution(state), *method, *defects);
}

void TimeStepper::watch(const std::vector<Section> &planes)
{
  sections = std::make_unique<SectionFluxes>(space, problem, planes, limiter ? &ledger() : nullptr);
}

void TimeStepper::watch(const Scheme &scheme, std::vector<Coordinates> locations,
                        const double probe_interval)
{
  probes = std::make_unique<ProbeSeries>(space, problem, scheme, *method, std::move(locations),
                                         probe_interval);
}

void TimeStepper::check_growth(const State &state)
{
  std::string fault = growth.excess(state, clock.time);
  if (fault.empty() && steering)
    fault = steering->excess(solution(state));
  const std::optional<EnergyBook::Growth> gain = energy ? energy->excess(state) : std::nullopt;
  if (fault.empty() && !gain)
    return;
  BlowUp error(fmt::format("the solution blew up by t = {:.6g}, step {}: {}.", clock.time,
                           clock.steps, gain ? gain->description : fault));
  error.face = gain ? gain->face : std::nullopt;
  throw error;
}

/// Halves a step until it resolves the data in time.
double TimeStepper::resolve_data(const State &state, double longest, double &data_rate)
{
  // Trying the whole run in each step would cost more than the step.
  if (clock.step_size > 0)
    longest = std::min(longest, std::max(4 * clock.step_size, 1e-4 * horizon));
  double load = scan.load(state, clock.time, longest, horizon);
  for (unsigned int halvings = 0; load > 1 && halvings < 30; ++halvings)
    load = scan.load(state, clock.time, longest /= 2, horizon);
  data_rate = std::min(load, 1.0) / longest;
  return longest;
}

/// The size that divides each interval, if the integrator gains from keeping to it. Otherwise 0.
double TimeStepper::regular_step() const
{
  const double rate = method->rate_of_regular_steps();
  return rate > 0 && interval > 0
             ? interval / std::max(1.0, std::ceil(interval * rate / (cfl * (1 + 1e-12))))
             : 0;
}

Step TimeStepper::step_of(const Plan &next) const
{
  return {clock.time,
          next.step_size,
          next.forecast.wave_rate,
          next.data_rate,
          nullptr,
          next.repeats,
          next.target - (next.n_steps - 1) * next.step_size,
          covered};
}

TimeStepper::Plan TimeStepper::plan(State &state, double target)
{
  // Shorter steps fill a regular one, so that those can go on after them.
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * std::abs(target);
  const double regular = regular_step();
  if (regular > 0)
    target -=
        std::max(0.0, std::ceil((target - clock.time - 2 * rounding) / regular) - 1) * regular;

  if (steering)
    steering->before_step(solution(state), clock.time);
  double rate = method->begin_step(state, clock.time);
  const double remaining = target - clock.time;
  const double uncapped = std::min(cfl / rate, remaining);
  double longest = std::min(uncapped, clock.step_cap);

  double data_rate = 0;
  if (scan.is_needed() && (problem.level == 0 || scans_each_level) && std::isfinite(cfl) &&
      longest > 0)
    longest = resolve_data(state, longest, data_rate);

  // A shorter step foresees less, so that the first forecast may have been too strict.
  Lookahead::Forecast forecast;
  if (lookahead.is_needed())
    for (double trial = longest; trial > 0; trial /= 2)
    {
      forecast = lookahead.look(state, clock.time, trial);
      const double stiff_limit = std::isfinite(cfl) ? stiffest_step / forecast.stiffness : HUGE_VAL;
      longest = std::min({trial, cfl / forecast.wave_rate, stiff_limit});
      if (longest > trial / 4)
        break;
    }
  rate = std::max(rate, forecast.wave_rate);
  if (!std::isfinite(rate) || (longest <= rounding && longest < remaining))
    throw RunError(fmt::format(
        "at t = {:.6g}, after {} steps, the wave speed is so large that time no longer advances.",
        clock.time, clock.steps));
  const double allowed = longest < remaining ? longest : std::max(longest, cfl / rate);
  if (economize && longest < remaining)
    longest = economize(longest);
  const double n_steps =
      std::max(1.0, std::ceil((remaining - 2 * rounding) / (longest * (1 + 1e-12))));

  // A step size that differs only by rounding would cost a new stencil.
  const bool keeps_size = std::abs(n_steps * clock.step_size - remaining) <= rounding;
  const bool is_regular =
      n_steps == 1 && std::abs(regular - remaining) <= 2 * rounding && regular > 0;
  const double step_size =
      is_regular ? regular : (keeps_size ? clock.step_size : remaining / n_steps);
  const double repeats =
      is_regular ? HUGE_VAL : n_steps + (keeps_size && regular == 0 ? equal_steps : 0);
  return {n_steps,  step_size, rate * step_size,
          uncapped, forecast,  std::max(forecast.stiffness / stiffest_step, data_rate),
          target,   repeats,   allowed};
}

double TimeStepper::wave_rate(State &state, const double duration)
{
  // Only the exchanges of steps are counted.
  const Traffic before = method->traffic;
  const double rate = method->begin_step(state, clock.time);
  method->traffic = before;
  return !problem.has_source() && lookahead.is_needed()
             ? std::max(rate, lookahead.look(state, clock.time, duration).wave_rate)
             : rate;
}

void TimeStepper::prepare(State &state, const double target, const ProgressCallback &progress)
{
  const Traffic before = method->traffic;
  const double regular = regular_step();
  method->prepare(regular > 0 ? Step{clock.time, regular, 0, 0, nullptr, HUGE_VAL}
                              : step_of(plan(state, target)),
                  progress);
  method->traffic = before;
}

std::string TimeStepper::remedy() const
{
  if (limiter && problem.bounds)
    return "Widen Equation/Bounds, or check the source and the inflow data.";
  return limiter ? "Lower Time stepping/CFL, and check the data for a vacuum or a singularity."
                 : "If there is a shock or a shore, set Discretization/Limiter = subcell; "
                   "otherwise lower Time stepping/CFL.";
}

void TimeStepper::require_admissible(State &state, const double step_size)
{
  std::vector<int> bad_cells(checks.size(), Mesh::no_cell);
  const std::size_t n_owned = space.mesh->n_owned();
  parallel_for(n_vectors(n_owned), checks.size(),
               [&](const std::size_t group, const unsigned int worker)
               {
                 checks[worker].for_each_doubtful(
                     state, group * n_lanes, n_owned, Limits(), 0,
                     [&](const std::size_t cell)
                     {
                       if (!checks[worker].holds(&state[cell * space.dofs_per_cell()], Limits(), 0))
                         bad_cells[worker] = std::max(bad_cells[worker], static_cast<int>(cell));
                     });
               });
  const int cell = *std::max_element(bad_cells.begin(), bad_cells.end());
  const std::string place = space.communicator().first_nonempty(
      cell == Mesh::no_cell ? "" : space.box().describe(space.mesh->position(cell)));
  if (place.empty())
    return;
  state = last_good;
  throw RunError(fmt::format("at t = {:.6g}, in step {}, {} is no longer positive near {}. {}",
                             clock.time + step_size, clock.steps + 1, problem.positive_names(),
                             place, remedy()));
}

bool TimeStepper::try_step(State &state, const Plan &next)
{
  const Step step = step_of(next);
  ledger().open(step.size);
  if (probes)
    probes->before_step(state, solution(state).limited, step, next.cfl);
  // The steps of a linear law do not fail.
  if (transforms)
    transforms->add_step(state, step, next.cfl);
  if (limiter)
  {
    if (!limiter->advance(*method, state, step, next.forecast.entering))
      return false;
    const auto count = static_cast<std::uint64_t>(
        space.communicator().sum(static_cast<double>(limiter->snapshot().limited.cells.size())));
    clock.limited_cells += count;
    clock.most_limited_cells = std::max(clock.most_limited_cells, count);
    return true;
  }
  if (!checks.empty())
    last_good = state;
  if (!method->advance(state, step))
    return false;
  ledger().move_defects();
  if (!checks.empty())
    require_admissible(state, next.step_size);
  return true;
}

void TimeStepper::step_towards(State &state, const double target)
{
  assert(target > clock.time);
  // What fails in a step so much shorter is not the step's fault.
  const double most_reduction = 1000;
  Plan next = plan(state, target);
  if (energy)
    energy->before_step(state, step_of(next));
  for (; !try_step(state, next); next = plan(state, target))
  {
    ++clock.retries;
    clock.step_cap = next.step_size / 2;
    if (clock.step_cap < next.uncapped / most_reduction)
      throw RunError(fmt::format(
          "at t = {:.6g}, in step {}, {} even with a step {} times smaller. {}", clock.time,
          clock.steps + 1,
          limiter ? limiter->failure() : "the predictor fails near " + method->failure_place,
          most_reduction, remedy()));
  }
  const Step taken = step_of(next);
  clock.time = taken.end;
  equal_steps = next.step_size == clock.step_size ? equal_steps + 1 : 1;
  clock.step_size = next.step_size;
  clock.step_cap *= cap_recovery;
  last_cfl = next.cfl;
  longest_step = next.longest;
  clock.largest_cfl = std::max(clock.largest_cfl, next.cfl);
  if (steering)
    steering->after_step(next.step_size, state, limiter.get());
  if (probes)
    probes->after_step(solution(state), clock.time);
  ledger().close();
  if (energy)
    energy->after_step(state, taken,
                       std::isfinite(cfl) ||
                           !(problem.has_inflow() ||
                             ledger().source_sizes != std::vector<double>(space.n_components)));
  growth.include_inputs(next.forecast.inflow_sizes, ledger().source_sizes);
  ++clock.steps;
  if (!problem.has_levels())
    check_growth_if_due(state);
}

void TimeStepper::check_growth_if_due(const State &state)
{
  // A check reads the whole state, which costs a fast stencil a good part of a step.
  const unsigned int steps_between_checks = 16;
  if (clock.steps % steps_between_checks == 0)
    check_growth(state);
}
} // namespace ridg::internal
