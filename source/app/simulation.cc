#include <ridg/app/simulation.h>

#include <ridg/analysis/projection.h>
#include <ridg/base/threads.h>
#include <ridg/integrators/cfl_limits.h>

#include <fmt/core.h>

namespace ridg::internal
{
namespace
{
constexpr unsigned int steps_between_checks = 16;

Space make_space(const Case &description, MPI_Comm communicator)
{
  return {make_mesh(description.box,
                    tile_size(description.box, description.problem, description.scheme),
                    communicator),
          Modes(description.box.dim, description.scheme.degree, description.scheme.basis),
          description.equation().n_components()};
}

} // namespace

Simulation::Simulation(const Case &description, MPI_Comm communicator)
    : description(description), space(make_space(description, communicator)),
      schedule(description.end_time, description.output.frames, description.fixed_steps),
      stepper(space, description.problem, description.scheme,
              description.fixed_steps > 0 ? HUGE_VAL : description.cfl)
{
  std::array<double, 2> range{};
  state = description.parameters.parse(
      "Initial condition/Expression", [&](const std::string & /*text*/)
      { return project(space, description.equation(), description.initial, 0, &range); });
  if (stepper.limiter)
    stepper.limiter->start(state, description.initial, 0, range);
  initial_totals = totals(space, state);
  initial_measurements = measure(space, description.equation(), state, {}, 0);
  initial_magnitude = magnitude(space, state);

  if (!is_finished())
  {
    const double first_cfl = stepper.prepare(state, schedule.next(0).time);
    const bool is_fixed = description.fixed_steps > 0;
    const double cfl = is_fixed ? first_cfl : description.cfl;
    if (const double limit =
            cfl_limits(space.box(), description.equation(), description.scheme).stable;
        cfl > limit)
      warnings.push_back(fmt::format(
          "{}: CFL {:.4g} is above the stability limit {:.4g} of this discretization, so the run "
          "may blow up.",
          description.parameters.where(is_fixed ? "Time stepping/Number of steps"
                                                : "Time stepping/CFL"),
          cfl, limit));
  }
  seconds.setup = since_start.seconds();
}

std::string Simulation::stability_advice() const
{
  const CflLimits limits = cfl_limits(space.box(), description.equation(), description.scheme);
  if (clock().largest_cfl <= limits.automatic * (1 + 1e-9))
    return description.equation().linearity == Linearity::nonlinear &&
                   !description.scheme.has_limiter
               ? "If a shock has formed, set Discretization/Limiter = subcell."
               : "Lower Time stepping/CFL, or refine the mesh.";
  return fmt::format("CFL {:.4g} is above the safe value {:.4g}. {}", clock().largest_cfl,
                     limits.automatic,
                     description.fixed_steps > 0 ? "Raise Time stepping/Number of steps."
                                                 : "Set Time stepping/CFL = automatic.");
}

void Simulation::check_growth()
{
  // A system's variables differ in their units, and a varying velocity can compress.
  const Equation &equation = description.equation();
  const double allowed_growth =
      equation.n_components() > 1 || equation.n_coefficients > 0 ? 1e9 : 1e3;
  const double reference = initial_magnitude + clock().input_size;
  const double now = magnitude(space, state);
  // Data may enter between the points that `input_size` is sampled at.
  if (std::isfinite(now) && (now <= allowed_growth * reference || reference == 0))
    return;
  has_blown_up = true;
  throw RunError(fmt::format(
      "the solution blew up by t = {:.6g}, step {}: {}. {}", clock().time, clock().steps,
      std::isfinite(now) ? fmt::format("it grew {:.2g}-fold", now / reference)
                         : "it is no longer finite",
      stability_advice()));
}

bool Simulation::step()
{
  const Stopwatch watch;
  const Schedule::Stop stop = schedule.next(clock().time);
  stepper.step_towards(state, stop.time);
  const bool is_frame = stop.is_frame && clock().time == stop.time;
  if (is_frame || is_finished() || clock().steps % steps_between_checks == 0)
    check_growth();
  seconds.stepping += watch.seconds();
  return is_frame;
}

CellFlags Simulation::limited_cells() const
{
  CellFlags flags(stepper.limiter ? space.mesh->n_local() : 0);
  if (stepper.limiter)
    for (const auto &entry : stepper.limiter->limited)
      flags[entry.first] = 1;
  return flags;
}

void Simulation::run()
{
  while (!is_finished())
    step();
}

Summary Simulation::summary()
{
  const Stopwatch watch;
  const Communicator &ranks = space.communicator();
  Summary summary;
  summary.clock = clock();
  summary.dofs = space.n_global_dofs();
  summary.ranks = ranks.size();
  summary.threads = n_threads();
  summary.traffic = stepper.integrator().traffic;
  for (std::uint64_t *count : {&summary.traffic.messages, &summary.traffic.bytes})
    *count = static_cast<std::uint64_t>(ranks.sum(static_cast<double>(*count)));
  if (clock().steps > 0)
    summary.predictor_iterations =
        ranks.sum(static_cast<double>(stepper.integrator().cell_iterations)) /
        static_cast<double>(clock().steps * volume(space.box().cells));
  summary.component_names = description.equation().component_names;
  summary.measurements =
      measure(space, description.equation(), state, description.exact, clock().time);
  summary.has_errors = static_cast<bool>(description.exact);

  const std::vector<double> final_totals = totals(space, state);
  std::vector<double> inputs = stepper.inputs;
  ranks.sum(inputs);
  for (unsigned int c = 0; c < space.n_components; ++c)
    if (const double norm =
            std::max(initial_measurements[c].conserved_l1, summary.measurements[c].conserved_l1);
        norm > 0)
      summary.conservation_drift =
          std::max(summary.conservation_drift,
                   std::abs(final_totals[c] - initial_totals[c] - inputs[c]) / norm);
  seconds.analysis += watch.seconds();
  summary.seconds = seconds;
  return summary;
}
} // namespace ridg::internal
