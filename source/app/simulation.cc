#include <ridg/app/simulation.h>

#include <ridg/analysis/projection.h>
#include <ridg/app/resources.h>
#include <ridg/base/threads.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/mesh/solids.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{

Space make_space(const Case &description, MPI_Comm communicator)
{
  require_resources(description, Communicator(communicator));
  const Box &box = description.box;
  const Problem &problem = description.problem;
  std::function<bool(const Index &)> is_solid;
  if (description.solid)
    is_solid = [&](const Index &cell)
    { return std::abs(description.solid.at(box.centre(cell)).front()) > 0; };
  const auto mesh =
      make_mesh(box, tile_size(box, problem, description.scheme), communicator, is_solid);

  const Parameters &parameters = description.parameters;
  parameters.parse("Mesh/Solid", [&](const std::string & /*text*/) { require_fluid(*mesh); });
  parameters.parse("Output/Probes", [&](const std::string & /*text*/)
                   { require_outside_solids(*mesh, description.output.probes, "probe"); });
  parameters.parse("Point sources/Locations", [&](const std::string & /*text*/)
                   { require_outside_solids(*mesh, problem.point_sources.locations, "source"); });
  return {mesh, description.scheme.modes(box.dim), problem.n_components()};
}
} // namespace

Simulation::Simulation(const Case &description, MPI_Comm communicator)
    : description(description), space(make_space(description, communicator)),
      schedule(description.end_time, description.output.frames, description.fixed_steps),
      stepper(placing_materials(description.parameters,
                                [&]
                                {
                                  return TimeStepper(space, description.problem, description.scheme,
                                                     description.fixed_steps > 0 ? HUGE_VAL
                                                                                 : description.cfl);
                                }))
{
  if (description.output.probe_interval > 0 && !description.output.probes.empty())
    stepper.watch(description.scheme, description.output.probes, description.output.probe_interval);
  const std::string path = "Initial condition/Expression";
  Projection initial = description.parameters.parse(
      path, [&](const std::string & /*text*/)
      { return project(space, description.problem, description.initial, 0); });
  if (!initial.warning.empty())
    initial_warning = description.parameters.where(path) + ": " + initial.warning;
  if (const auto &bounds = description.problem.bounds;
      bounds && std::max((*bounds)[0] - initial.range[0], initial.range[1] - (*bounds)[1]) >
                    1e-12 * std::max(-initial.range[0], initial.range[1]))
    description.parameters.refuse(
        "Equation/Bounds",
        fmt::format("the initial data runs from {:.6g} to {:.6g}. Widen the bounds.",
                    initial.range[0], initial.range[1]));
  state = std::move(initial.state);
  stepper.horizon = description.end_time;
  stepper.interval = schedule.interval();
  stepper.start(state, initial.subcells, initial.range);
  baseline = {totals(space, state), {}};
  seconds.setup = since_start.seconds();
  for (const Measurement &figures : measurements())
    baseline.l1_norms.push_back(figures.conserved_l1);

  if (const double steps = estimated_steps(); steps > 1e12)
    description.parameters.refuse(
        "Time stepping/End time",
        fmt::format("reaching it would take {:.2g} steps, and the limit is 1e12. Check the end "
                    "time, the CFL number and the speeds.",
                    steps));
}

double Simulation::estimated_steps()
{
  const double remaining = description.end_time - clock().time;
  if (remaining <= 0)
    return 0;
  const double share = remaining / description.end_time;
  if (description.fixed_steps > 0)
    return std::round(share * static_cast<double>(description.fixed_steps));
  const double stops = std::ceil(share * std::max(description.output.frames, 1U) - 1e-9);
  return stops * std::max(1.0, std::ceil(remaining / stops * stepper.wave_rate(state, remaining) /
                                             description.cfl -
                                         1e-9));
}

std::vector<std::string> Simulation::step_size_warnings()
{
  const bool is_fixed = description.fixed_steps > 0;
  const double step =
      is_fixed ? description.end_time / static_cast<double>(description.fixed_steps) : 0;
  const double cfl = is_fixed ? step * stepper.wave_rate(state, step) : description.cfl;
  const double limit = cfl_limits(space.box(), description.problem, description.scheme).stable;
  if (cfl <= limit * 1.002)
    return {};
  return {fmt::format("{}: CFL {:.4g} is above the stability limit {:.4g} of this discretization, "
                      "so the run may blow up.",
                      description.parameters.where(is_fixed ? "Time stepping/Number of steps"
                                                            : "Time stepping/CFL"),
                      cfl, limit)};
}

std::vector<std::string> Simulation::start_warnings()
{
  std::vector<std::string> warnings = step_size_warnings();
  if (!initial_warning.empty())
    warnings.push_back(initial_warning);
  if (description.solid && !space.mesh->has_solids())
    warnings.push_back(
        description.parameters.where("Mesh/Solid") +
        " is true at no cell's centre, and so has no effect. Check it, or use more cells.");
  if (!stepper.integrator().warning.empty())
    warnings.push_back(description.parameters.where("Mesh/Cells") + ": " +
                       stepper.integrator().warning);
  return warnings;
}

std::vector<std::string> Simulation::result_warnings()
{
  for (std::size_t c = 0; c < measurements().size(); ++c)
    if (measurements()[c].lacks_exact_values)
      return {fmt::format(
          "{}: {} is not finite everywhere at the end time, and the errors leave those points out. "
          "Look for a division by zero, or a root or logarithm of a negative number.",
          description.parameters.where("Exact solution/Expression"),
          description.problem.component_names[c])};
  return {};
}

Scheme Simulation::scheme_in_use() const
{
  Scheme scheme = description.scheme;
  if (scheme.method == Method::RIDG && uses_linear_kernels(description.problem, scheme) &&
      stepper.integrator().stencil_share() == 0)
  {
    scheme.predictor = PredictorType::sub_steps;
    scheme.region_size = *std::max_element(space.box().cells.begin(), space.box().cells.end());
  }
  return scheme;
}

void Simulation::prepare(const ProgressCallback &progress)
{
  const Stopwatch watch;
  if (!is_finished())
    stepper.prepare(state, schedule.next(clock().time).time, progress);
  seconds.setup += watch.seconds();
}

std::string Simulation::stability_advice() const
{
  const CflLimits limits = cfl_limits(space.box(), description.problem, description.scheme);
  if (clock().largest_cfl > limits.automatic * (1 + 1e-9))
    return fmt::format("CFL {:.4g} is above the safe value {:.4g}. {}", clock().largest_cfl,
                       limits.automatic,
                       description.fixed_steps > 0 ? "Raise Time stepping/Number of steps."
                                                   : "Set Time stepping/CFL = automatic.");
  if (description.problem.linearity == Linearity::nonlinear && !description.scheme.has_limiter)
    return "If a shock has formed, set Discretization/Limiter = subcell.";
  return "Lower Time stepping/CFL, and check that the inflow and the source stay finite.";
}

bool Simulation::step()
{
  const Stopwatch watch;
  const Schedule::Stop stop = schedule.next(clock().time);
  latest_measurements.clear();
  bool is_frame = false;
  try
  {
    stepper.step_towards(state, stop.time);
    is_frame = stop.is_frame && clock().time == stop.time;
    if (is_frame || is_finished())
      stepper.check_growth(state);
  }
  catch (const BlowUp &error)
  {
    throw BlowUp(std::string(error.what()) + ' ' + stability_advice());
  }
  seconds.stepping += watch.seconds();
  return is_frame;
}

std::vector<ProbeSeries::Sample> Simulation::take_samples()
{
  return stepper.probes ? std::exchange(stepper.probes->samples, {})
                        : std::vector<ProbeSeries::Sample>();
}

void Simulation::run()
{
  while (!is_finished())
    step();
}

const std::vector<Measurement> &Simulation::measurements()
{
  const Stopwatch watch;
  if (latest_measurements.empty())
    latest_measurements = measure(space, description.problem, solution(),
                                  is_finished() ? description.exact : Field(), clock().time);
  seconds.analysis += watch.seconds();
  return latest_measurements;
}

Work Simulation::total_work() const
{
  const Integrator &integrator = stepper.integrator();
  const auto total = [&](const std::uint64_t own)
  { return static_cast<std::uint64_t>(space.communicator().sum(static_cast<double>(own))); };
  return {earlier_work.exchanges + integrator.traffic.exchanges,
          earlier_work.messages + total(integrator.traffic.messages),
          earlier_work.bytes + total(integrator.traffic.bytes),
          earlier_work.cell_iterations + total(integrator.cell_iterations)};
}

RunRecord Simulation::record() const
{
  const Communicator &ranks = space.communicator();
  RunRecord record;

  record.clock = clock();
  record.baseline = baseline;
  record.baseline.magnitude = stepper.growth.largest_reference();
  record.inputs.resize(ranks.size() * stepper.inputs.size());
  std::copy(stepper.inputs.begin(), stepper.inputs.end(),
            &record.inputs[ranks.rank() * stepper.inputs.size()]);
  ranks.sum(record.inputs);
  if (stepper.limiter)
  {
    record.bounds = stepper.limiter->snapshot().bounds;
    record.enforces_bounds = stepper.limiter->snapshot().enforces_bounds;
  }
  record.seconds = seconds;
  record.work = total_work();
  return record;
}

void Simulation::restore(Checkpoint checkpoint)
{
  const RunRecord &record = checkpoint.record;
  state = std::move(checkpoint.state);
  stepper.clock = record.clock;
  stepper.integrator().restore_layers(checkpoint.layers);
  baseline = record.baseline;
  stepper.growth.include_state(state, record.clock.time);
  const std::size_t m = space.n_components;
  for (std::size_t i = space.communicator().rank(); i < record.inputs.size() / m;
       i += space.communicator().size())
    for (std::size_t c = 0; c < m; ++c)
      stepper.inputs[c] += record.inputs[i * m + c];
  if (stepper.limiter)
    stepper.limiter->restore(checkpoint.subcells, record.bounds, record.enforces_bounds);
  seconds = {seconds.setup + record.seconds.setup, record.seconds.stepping, record.seconds.output,
             record.seconds.analysis};
  earlier_work = record.work;
  latest_measurements.clear();
}

Summary Simulation::summary()
{
  Summary summary;
  summary.clock = clock();
  const Scheme scheme = scheme_in_use();
  summary.predictor = scheme.predictor_name();
  summary.region_size = scheme.method == Method::RIDG ? scheme.region_size : 1;
  summary.stencil_share = stepper.integrator().stencil_share();
  summary.cells = space.mesh->n_global();
  summary.dofs = space.n_global_dofs();
  summary.ranks = space.communicator().size();
  summary.threads = n_threads();
  summary.work = total_work();
  summary.component_names = description.problem.component_names;
  summary.measurements = measurements();
  summary.has_errors = description.exact && is_finished();
  summary.seconds = seconds;

  const std::vector<double> final_totals = totals(space, state);
  std::vector<double> inputs = stepper.inputs;
  space.communicator().sum(inputs);
  const unsigned int n_balanced = description.problem.n_balanced();
  std::vector<double> norms(n_balanced);
  for (unsigned int c = 0; c < n_balanced; ++c)
    norms[c] =
        std::max({baseline.l1_norms[c], summary.measurements[c].conserved_l1, std::abs(inputs[c])});
  // A component of a vector or a tensor may be nothing but rounding, and is measured against the
  // whole.
  const auto field = [&](const unsigned int c)
  { return summary.component_names[c].substr(0, summary.component_names[c].rfind('_')); };
  for (unsigned int c = 0; c < n_balanced; ++c)
    for (unsigned int other = 0; other < n_balanced; ++other)
      norms[c] = field(c) == field(other) ? std::max(norms[c], norms[other]) : norms[c];
  for (unsigned int c = 0; c < n_balanced; ++c)
    if (norms[c] > 0)
      summary.conservation_drift =
          std::max(summary.conservation_drift,
                   std::abs(final_totals[c] - baseline.totals[c] - inputs[c]) / norms[c]);
  return summary;
}
} // namespace ridg::internal
