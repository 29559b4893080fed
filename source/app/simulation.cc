#include <ridg/app/simulation.h>

#include <ridg/app/resources.h>
#include <ridg/base/threads.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/wall_cells.h>
#include <ridg/stepping/launch.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
void add_to(std::vector<double> &sums, const std::vector<double> &values)
{
  sums.resize(values.size());
  std::transform(values.begin(), values.end(), sums.begin(), sums.begin(), std::plus<>());
}
} // namespace

Simulation::Simulation(const Case &description, MPI_Comm communicator)
    : description(description),
      hierarchy(description, communicator,
                affordable_cells(description, Communicator(communicator)), warnings),
      space(hierarchy.coarsest().space), state(hierarchy.coarsest().state),
      schedule(description.end_time, description.output.frames, description.fixed_steps)
{
  hierarchy.start(schedule.interval(), warnings);
  baseline = {all_totals(), {}};
  seconds.setup = since_start.seconds();
  for (const Measurement &figures : measurements())
    baseline.l1_norms.push_back(figures.conserved_l1);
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
  return stops * std::max(1.0, std::ceil(remaining / stops * stepper().wave_rate(state, remaining) /
                                             description.cfl -
                                         1e-9));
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
  // That leaves 15 powers of ten for the other variables, the factors and the digits.
  const double least_single = 1e-22;
  if (description.scheme.precision == Precision::single_precision)
    if (const double size = space.communicator().max(stepper().growth.largest_reference());
        size < least_single)
      return {fmt::format("{}: a solution of the size {:.1g} is too small for single precision. "
                          "Use double, or other units.",
                          description.parameters.where("Discretization/Precision"), size)};
  return {};
}

Scheme Simulation::scheme_in_use() const
{
  Scheme scheme = description.scheme;
  if (scheme.method == Method::RIDG && scheme.is_linear() &&
      stepper().integrator().stencil_share() == 0)
  {
    scheme.path = Path::sub_steps;
    scheme.region_size = *std::max_element(space.box().cells.begin(), space.box().cells.end());
  }
  return scheme;
}

void Simulation::prepare(const ProgressCallback &progress)
{
  const Stopwatch watch;
  if (!is_finished())
    stepper().prepare(state, schedule.next(clock().time).time, progress);
  seconds.setup += watch.seconds();
}

bool Simulation::step()
{
  const Stopwatch watch;
  const Schedule::Stop stop = schedule.next(clock().time);
  latest_measurements.clear();
  bool is_frame = false;
  try
  {
    hierarchy.step_towards(stop.time);
    is_frame = stop.is_frame && clock().time == stop.time;
    if (is_frame || is_finished())
      stepper().check_growth(state);
  }
  catch (const BlowUp &error)
  {
    throw BlowUp(std::string(error.what()) + ' ' + blow_up_advice(description, clock(), error));
  }
  seconds.stepping += watch.seconds();
  return is_frame;
}

std::vector<ProbeSeries::Sample> Simulation::take_samples()
{
  std::vector<ProbeSeries::Sample> samples;
  for (auto &[time, values] : std::exchange(hierarchy.samples, {}))
    samples.push_back({time, std::move(values)});
  return samples;
}

std::vector<double> Simulation::section_fluxes()
{
  std::vector<double> sums;
  for (const std::unique_ptr<Level> &level : hierarchy.levels)
    add_to(sums, level->stepper->sections->measure(level->state, level->solution().limited,
                                                   clock().time, clock().steps > 0));
  return sums;
}

std::vector<double> Simulation::spectra()
{
  std::vector<double> sums;
  for (const std::unique_ptr<Level> &level : hierarchy.levels)
    add_to(sums, level->stepper->transforms->spectra(*level->stepper->sections));
  return sums;
}

std::vector<std::vector<double>> Simulation::keyed_lists() const
{
  std::vector<std::vector<double>> lists;
  if (space.poles)
    lists.push_back(space.poles->pack(state));
  for (const std::unique_ptr<Level> &level : hierarchy.levels)
    if (level->stepper->transforms)
      lists.push_back(level->stepper->transforms->pack());
  return lists;
}

std::vector<double> Simulation::probe_values() const
{
  std::vector<double> sums;
  for (const std::unique_ptr<Level> &level : hierarchy.levels)
    add_to(sums, internal::probe_values(level->probes, level->solution()));
  space.communicator().sum(sums);
  return sums;
}

std::vector<double> Simulation::all_totals() const
{
  std::vector<double> sums;
  for (const std::unique_ptr<Level> &level : hierarchy.levels)
    add_to(sums, totals(level->space, level->state));
  return sums;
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
    latest_measurements = measure(hierarchy.parts(), description.problem,
                                  is_finished() ? description.exact : Field(), clock().time);
  seconds.analysis += watch.seconds();
  return latest_measurements;
}

Work Simulation::total_work() const
{
  const Integrator &integrator = stepper().integrator();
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
  record.baseline.magnitude = stepper().growth.largest_reference();
  record.inputs.resize(ranks.size() * stepper().ledger().inputs.size());
  std::copy(stepper().ledger().inputs.begin(), stepper().ledger().inputs.end(),
            &record.inputs[ranks.rank() * stepper().ledger().inputs.size()]);
  ranks.sum(record.inputs);
  if (stepper().limiter)
  {
    record.bounds = stepper().limiter->snapshot().bounds;
    record.enforces_bounds = stepper().limiter->snapshot().enforces_bounds;
  }
  if (stepper().energy)
    record.energy = stepper().energy->save();
  record.levels = hierarchy.save();
  record.seconds = seconds;
  record.work = total_work();
  return record;
}

void Simulation::restore(Checkpoint checkpoint)
{
  const RunRecord &record = checkpoint.record;
  // An earlier release recorded none of their keys.
  const std::size_t n_of_poles = space.poles ? 1 : 0;
  if (checkpoint.keyed_lists.size() < n_of_poles + (stepper().transforms ? 1 : 0))
    description.parameters.refuse(
        "Output/Directory", "its checkpoint has no quality factors, poles or Frequencies. Remove "
                            "those, or run without --resume.");
  state = std::move(checkpoint.state);
  if (space.poles)
    space.poles->unpack(checkpoint.keyed_lists.front(), state);
  stepper().clock = record.clock;
  stepper().integrator().restore_layers(checkpoint.layers);
  baseline = record.baseline;

  const std::size_t m = space.n_components;
  for (std::size_t i = space.communicator().rank(); i < record.inputs.size() / m;
       i += space.communicator().size())
    for (std::size_t c = 0; c < m; ++c)
      stepper().ledger().inputs[c] += record.inputs[i * m + c];
  if (stepper().limiter)
    stepper().limiter->restore(checkpoint.subcells, record.bounds, record.enforces_bounds);
  stepper().resume(state);
  if (stepper().energy)
    stepper().energy->restore(record.energy, state);
  hierarchy.restore(record.levels, std::move(checkpoint.finer_cells));
  for (std::size_t i = n_of_poles; i < checkpoint.keyed_lists.size(); ++i)
    hierarchy.levels.at(i - n_of_poles)->stepper->transforms->unpack(checkpoint.keyed_lists[i]);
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
  summary.stencil_share = stepper().integrator().stencil_share();
  summary.cells = space.mesh->n_global();
  summary.cell_steps = hierarchy.cell_steps;
  summary.cells_per_level = hierarchy.cells_per_level();
  for (const std::unique_ptr<Level> &level : hierarchy.levels)
  {
    summary.dofs += summary.cells_per_level[level->setup.problem.level] * space.dofs_per_cell();
    summary.cut_cells += level->space.cuts ? level->space.cuts->n_cut_cells : 0;
    summary.cut_cells += level->space.walls ? level->space.walls->geometry->cells.size() : 0;
  }
  summary.ranks = space.communicator().size();
  summary.threads = n_threads();
  summary.work = total_work();
  summary.component_names = description.problem.component_names;
  summary.measurements = measurements();
  summary.has_errors = description.exact && is_finished();
  summary.seconds = seconds;
  summary.seconds.regridding = hierarchy.regridding_seconds;
  if (const WaveForm *const form = description.problem.wave_form.get();
      form != nullptr && form->qualities)
    summary.quality_fit = {form->filters.size(), form->quality_error};
  if (stepper().energy)
    summary.energy = stepper().energy->balance(state);

  // The ledger does not tell the levels' shares of what these add.
  if (const Problem &all = description.problem;
      all.has_levels() && description.scheme.is_linear() &&
      (all.has_materials() || all.source_depends_on_state() ||
       (all.wave_form && all.wave_form->has_losses())))
    return summary;
  const std::vector<double> final_totals = all_totals();
  std::vector<double> inputs = stepper().ledger().inputs;
  space.communicator().sum(inputs);
  const unsigned int n_balanced = description.problem.n_balanced();
  std::vector<double> norms(n_balanced);
  for (unsigned int c = 0; c < n_balanced; ++c)
    norms[c] =
        std::max({baseline.l1_norms[c], summary.measurements[c].conserved_l1, std::abs(inputs[c])});
  // In an equilibrium the momentum is nothing but the rounding of the forces.
  const Problem &problem = description.problem;
  if (problem.linearity == Linearity::nonlinear)
    for (const unsigned int c : problem.vectors)
      if (c < n_balanced)
        norms[c] =
            std::max(norms[c], 1e-3 * space.communicator().max(stepper().growth.reference(c)) *
                                   space.box().cell_volume() * static_cast<double>(summary.cells));
  // Waves from a source may all have left.
  std::vector<double> sizes = stepper().growth.coupled_references();
  space.communicator().max(sizes);
  for (unsigned int c = 0; c < n_balanced && problem.wave_form; ++c)
    norms[c] = std::max(norms[c], 1e-3 * sizes[c] * space.box().cell_volume());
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
