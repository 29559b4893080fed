#include <ridg/app/commands.h>

#include <ridg/app/console.h>
#include <ridg/app/progress.h>
#include <ridg/input/case.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/limiter/admissibility.h>
#include <ridg/output/stability_files.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
void report_limits(const StabilityLimits &limits, const double automatic, const Console &console)
{
  console.print(fmt::format("Safe CFL:      {:.4g}", limits.safe()));
  for (std::size_t i = 0; i + 1 < limits.crossings.size(); i += 2)
  {
    double peak = 0;
    for (const GrowthSample &sample : limits.curve)
      if (sample.cfl < limits.crossings[i + 1] && sample.cfl > limits.crossings[i])
        peak = std::max(peak, sample.growth);
    console.print(fmt::format("  weakly unstable from {:.4g} to {:.4g}, by up to {:.1e} per step",
                              limits.crossings[i], limits.crossings[i + 1], peak));
  }
  console.print(fmt::format("Maximum CFL:   {:.4g}", limits.maximum()));
  if (automatic > 0)
    console.print(fmt::format("Automatic CFL: {:.4g}", automatic));
}

std::vector<double> background_state(const Case &description)
{
  std::vector<double> background = description.background();
  if (description.initial && background.empty())
    description.parameters.refuse("Initial condition/Expression",
                                  "the analysis linearises about the state at the centre of the "
                                  "box, which is not admissible. Correct it there.");
  return background;
}

/// The rate at which a symbol's dense eigenproblem grows makes larger ones a matter of days.
void check_symbol_size(const Case &description)
{
  const std::size_t largest = 4000;
  const Scheme &scheme = description.scheme;
  const std::size_t size = symbol_size(description.problem, scheme);
  if (size > largest)
    description.parameters.refuse(
        "Discretization/Region size",
        fmt::format("a tile of side {} has {} unknowns, and the analysis takes {} at most. Use a "
                    "smaller region or a lower degree.",
                    scheme.region_size, size, largest));
}
} // namespace

void run_stability(const Parameters &parameters, const Communicator &communicator)
{
  const Console console(communicator);
  Case description(parameters, Case::Purpose::stability);
  description.problem.parts->steer_about(background_state(description), description.problem);
  check_symbol_size(description);
  const Scheme &scheme = description.scheme;
  const StabilitySettings &settings = description.stability;
  const std::vector<Flow> flows = representative_flows(
      description.problem, description.box, settings.directions, background_state(description));
  OutputDirectory directory = open_output(parameters, communicator);
  console.print(
      fmt::format("{} in {}D: growth tolerance {}, {} wave numbers per direction, {} flow(s)",
                  description.scheme_name(), description.box.dim, settings.tolerance,
                  settings.wave_numbers, flows.size()));

  // The analysis is threaded, and other ranks only wait for it.
  const auto with_progress = [&](const char *task, const auto &work)
  {
    communicator.on_root(
        [&]
        {
          Progress progress(true);
          work([&](const double fraction) { progress.update(fraction, [&] { return task; }); });
        });
  };
  const Stopwatch watch;
  StabilityLimits limits{{0}, {{0, 0}}};
  with_progress("growth curve", [&](const ProgressCallback &progress)
                { limits = find_limits(flows, scheme, settings, progress); });
  const double automatic = cfl_limits(description.box, description.problem, scheme).automatic;
  report_limits(limits, automatic, console);
  directory.write("stability_growth.csv", growth_csv(limits));

  if (description.box.dim == 2 && settings.map_samples > 1)
  {
    // Flow along an axis allows up to twice the step of diagonal flow, but RIDG's little more
    // than 1.
    const double extent = scheme.method == Method::RIDG ? 1.5 : 2.2 * limits.maximum();
    Matrix map(2, 2);
    with_progress("map", [&](const ProgressCallback &progress)
                  { map = growth_map(flows.front(), scheme, settings, extent, progress); });
    directory.write("stability_map.csv", map_csv(map, extent));
    directory.write("stability_map.vtu", map_vtu(map, extent));
  }
  directory.write("stability.json",
                  stability_json(limits, settings, flows.size(), automatic, watch.seconds()));
  console.print("Results: " + directory.path("stability.json").string());
  console.print(plot_hint(parameters));
}
} // namespace ridg::internal
