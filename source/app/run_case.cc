#include <ridg/app/commands.h>

#include <ridg/app/console.h>
#include <ridg/app/interruptions.h>
#include <ridg/app/long_run.h>
#include <ridg/app/progress.h>
#include <ridg/app/recorder.h>
#include <ridg/app/resources.h>
#include <ridg/base/threads.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace ridg::internal
{
namespace
{
std::string headline(const Simulation &simulation)
{
  const Parameters &parameters = simulation.description.parameters;
  const Box &box = simulation.space.box();
  std::string cells = std::to_string(box.cells[0]);
  for (unsigned int k = 1; k < box.dim; ++k)
    cells += fmt::format(" x {}", box.cells[k]);
  if (const unsigned int count = simulation.description.refinement.n_levels; count > 0)
    cells = fmt::format("{} level(s) over {}", count, cells);
  return fmt::format(
      "{}, {} on {} cells: {} unknowns, {} rank(s) x {} thread(s)", parameters.get("Equation/Name"),
      simulation.description.name_of(simulation.scheme_in_use()), cells,
      simulation.space.n_global_dofs(), simulation.space.communicator().size(), n_threads());
}

void report(const Summary &summary, const Console &console)
{
  console.print(fmt::format("Reached t = {:.6g} in {} steps at CFL {:.4g}: {:.3g} s stepping, "
                            "{:.3g} s set-up, {:.3g} s output",
                            summary.clock.time, summary.clock.steps, summary.clock.largest_cfl,
                            summary.seconds.stepping, summary.seconds.setup,
                            summary.seconds.output));
  if (summary.cells_per_level.size() > 1)
    console.print(fmt::format("Cells on each level at the end: {}",
                              fmt::join(summary.cells_per_level, ", ")));
  if (summary.clock.limited_cells > 0)
    console.print(fmt::format("The limiter recomputed up to {} cells in a step",
                              summary.clock.most_limited_cells));
  if (summary.clock.retries > 0)
    console.print(fmt::format("{} step(s) failed and were retried with a smaller size",
                              summary.clock.retries));
  if (summary.energy)
    console.print(fmt::format("The scheme itself dissipated {:.2g} % of the energy",
                              100 * std::max(summary.energy->numerical_share, 0.0)));
  if (!summary.has_errors)
    return;
  for (std::size_t c = 0; c < summary.measurements.size(); ++c)
  {
    const Norms &error = summary.measurements[c].error;
    console.print(fmt::format("Error in {}: L1 {:.3e}, L2 {:.3e}, Linf {:.3e}",
                              summary.component_names[c], error.l1, error.l2, error.linf));
  }
}

bool step_or_save(Simulation &simulation, Recorder &recorder)
{
  try
  {
    return simulation.step();
  }
  catch (const BlowUp &)
  {
    throw;
  }
  catch (const RunError &error)
  {
    throw RunError(
        fmt::format("{} The last good state is in {}.", error.what(), recorder.write_last_frame()));
  }
}

/// After an error of all ranks, which says more than a full disk would.
void save_rows(Recorder &recorder)
try
{
  recorder.flush_tables();
}
catch (const RunError &)
{
}

/// A run that began on a staircase, as all did before there were cut cells, goes on there.
Case case_to_resume(Parameters parameters, const Communicator &communicator)
{
  Case description(parameters);
  if (!description.cuts_cells || !parameters.is_default("Mesh/Cut cells"))
    return description;
  bool began_uncut = false;
  communicator.on_root(
      [&]
      {
        began_uncut = CheckpointFiles::lack_cut_cells(expand_home(description.output.directory),
                                                      description.problem.wave_form != nullptr);
      });
  if (!communicator.any(began_uncut))
    return description;
  if (const std::optional<CutGeometry> geometry = description.cut_geometry();
      (!geometry || geometry->elements.empty()) && !description.walls())
    return description;
  parameters.set("Mesh/Cut cells", "false");
  Case uncut(parameters);
  uncut.warnings.emplace_back(
      "the checkpoint has no cut cells, and so the run goes on with Mesh/Cut cells = false. Only a "
      "fresh run gives surfaces their true shape.");
  return uncut;
}

void prepare(Simulation &simulation, const Console &console)
{
  Progress progress(console.is_root);
  simulation.prepare([&](const double fraction)
                     { progress.update(fraction, [] { return "setting up the stencil"; }); });
}

void step_to_the_end(Simulation &simulation, Recorder &recorder, Interruptions &interruptions,
                     const Console &console)
{
  const Case &description = simulation.description;
  LongRunNotice notice(description, console);
  for (Progress progress(console.is_root, simulation.clock().time / description.end_time);
       !simulation.is_finished();)
  {
    recorder.after_step(step_or_save(simulation, recorder));
    const Clock &clock = simulation.clock();
    notice.after_step(clock);
    progress.update(clock.time / description.end_time,
                    [&] { return fmt::format("t = {:.4g}, step {}", clock.time, clock.steps); });
    if (simulation.is_finished())
      break;
    Interruptions::Request request = interruptions.poll(clock.steps);
    if (simulation.hierarchy.lacks_memory)
    {
      request.checkpoint = true;
      request.reason_to_stop =
          "a lack of memory for the levels (use more machines, or raise Mesh/Tolerance)";
    }
    if (request.checkpoint)
      recorder.write_checkpoint();
    if (!request.reason_to_stop.empty())
      throw RunError(fmt::format("stopped by {} at t = {:.6g}, step {}. {}", request.reason_to_stop,
                                 clock.time, clock.steps,
                                 description.checkpoints.are_written
                                     ? "Continue from the checkpoint with --resume."
                                     : "Checkpoints/Write is false, so it cannot be resumed."));
  }
}
} // namespace

void run_case(const Parameters &parameters, const CommandLine &options,
              const Communicator &communicator)
{
  const Console console(communicator);
  const Case description =
      options.resumes ? case_to_resume(parameters, communicator) : Case(parameters);
  console.warn(description.warnings);
  parameters.parse("Output/Directory", [&](const std::string &name)
                   { communicator.on_root([&] { require_writable(expand_home(name)); }); });
  Interruptions interruptions(description.checkpoints, communicator);
  if (!options.resumes)
    LongRunNotice(description, console).before_set_up(communicator.size());
  Simulation simulation(description, communicator.get());
  console.warn(simulation.start_warnings());
  console.print(headline(simulation));
  if (const WaveForm *const form = description.problem.wave_form.get();
      form != nullptr && form->qualities)
    console.print(fmt::format("{} mechanism(s) hold the quality factor to {:.1f} % over the band",
                              form->filters.size(), 100 * form->quality_error));
  if (options.only_checks)
    return console.print(fmt::format(
        "The input is valid. Expect about {} steps and {} of memory.", simulation.estimated_steps(),
        describe_bytes(estimate_memory(description, communicator.size()))));

  OutputDirectory directory = open_output(parameters, communicator);
  Recorder recorder(simulation, directory);
  std::vector<std::string> warnings;
  if (options.resumes && recorder.resume(warnings))
    console.print(fmt::format("Resuming at t = {:.6g}, step {}", simulation.clock().time,
                              simulation.clock().steps));
  else
  {
    if (options.resumes)
      warnings.push_back("there is no checkpoint in " + description.output.directory +
                         ", so the run starts at t = 0.");
    if (const std::string report = recorder.start(); !report.empty())
      console.print(report);
  }
  if (options.resumes && simulation.is_finished())
    warnings.emplace_back(
        "the checkpoint is at the end time already, so that no other change of the "
        "input bears on the results.");
  console.warn(warnings);

  try
  {
    prepare(simulation, console);
    step_to_the_end(simulation, recorder, interruptions, console);
  }
  catch (const RunError &)
  {
    save_rows(recorder);
    throw;
  }
  catch (const InputError &)
  {
    save_rows(recorder);
    throw;
  }
  const Summary summary = recorder.finish();
  report(summary, console);
  console.warn(simulation.result_warnings());
  if (summary.energy && summary.energy->numerical_share > 0.05)
    console.warn(
        {fmt::format("{}: the mesh is too coarse for these waves, of whose energy the scheme "
                     "dissipated {:.0f} %. Use more cells, or a higher Discretization/Degree.",
                     parameters.where("Mesh/Cells"), 100 * summary.energy->numerical_share)});
  console.print("Results: " + recorder.main_result());
  console.print(plot_hint(parameters));
}
} // namespace ridg::internal
