#include <ridg/app/commands.h>

#include <ridg/app/console.h>
#include <ridg/app/progress.h>
#include <ridg/app/simulation.h>
#include <ridg/base/threads.h>
#include <ridg/io/frames.h>

#include <fmt/core.h>

#include <optional>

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
  return fmt::format("{}, {} on {} cells: {} unknowns, {} rank(s) x {} thread(s)",
                     parameters.get("Equation/Name"), simulation.description.scheme_name(), cells,
                     simulation.space.n_global_dofs(), simulation.space.communicator().size(),
                     n_threads());
}

void report(const Summary &summary, const Console &console)
{
  console.print(fmt::format("Reached t = {:.6g} in {} steps at CFL {:.4g}: {:.3g} s stepping, "
                            "{:.3g} s set-up, {:.3g} s output",
                            summary.clock.time, summary.clock.steps, summary.clock.largest_cfl,
                            summary.seconds.stepping, summary.seconds.setup,
                            summary.seconds.output));
  if (summary.clock.limited_cells > 0)
    console.print(fmt::format("The limiter recomputed up to {} cells in a step",
                              summary.clock.most_limited_cells));
  if (summary.clock.retries > 0)
    console.print(fmt::format("{} step(s) failed and were retried with a smaller size",
                              summary.clock.retries));
  for (std::size_t c = 0; c < summary.measurements.size() && summary.has_errors; ++c)
  {
    const Norms &error = summary.measurements[c].error;
    console.print(fmt::format("Error in {}: L1 {:.3e}, L2 {:.3e}, Linf {:.3e}",
                              summary.component_names[c], error.l1, error.l2, error.linf));
  }
}
} // namespace

void run_case(const Parameters &parameters, const CommandLine & /*options*/,
              const Communicator &communicator)
{
  const Console console(communicator);
  const Case description(parameters);
  console.warn(description.warnings);
  OutputDirectory directory = open_output(parameters, communicator);
  Simulation simulation(description, communicator.get());
  console.warn(simulation.warnings);
  console.print(headline(simulation));

  directory.set_earlier_run_aside();
  directory.claim({"parameters.prm", "summary.json", "solution.pvd"});
  directory.write("parameters.prm", description.parameters.print());

  std::optional<FrameSeries> frames;
  const auto write_frame = [&]
  {
    const Stopwatch watch;
    if (!frames)
      frames.emplace(simulation.space,
                     make_vtu_formatter(simulation.space, description.problem.equation,
                                        description.output.subdivisions,
                                        description.scheme.has_limiter),
                     directory);
    frames->write(simulation.state, simulation.limited_cells(), simulation.clock().time);
    simulation.seconds.output += watch.seconds();
  };
  if (description.output.frames > 0)
    write_frame();

  for (Progress progress(console.is_root); !simulation.is_finished();)
  {
    bool is_frame = false;
    try
    {
      is_frame = simulation.step();
    }
    catch (const RunError &error)
    {
      if (simulation.has_blown_up)
        throw;
      if (!frames || frames->frames.back().time < simulation.clock().time)
        write_frame();
      throw RunError(fmt::format("{} The last good state is in {}.", error.what(),
                                 directory.path(frames->frames.back().file).string()));
    }
    if (is_frame)
      write_frame();
    const Clock &clock = simulation.clock();
    progress.update(clock.time / description.end_time,
                    [&] { return fmt::format("t = {:.4g}, step {}", clock.time, clock.steps); });
  }

  const Summary summary = simulation.summary();
  directory.write("summary.json", summary.to_json());
  report(summary, console);
  console.print("Results: " + directory.path(frames ? "solution.pvd" : "summary.json").string());
}
} // namespace ridg::internal
