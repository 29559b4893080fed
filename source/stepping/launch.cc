#include <ridg/stepping/launch.h>

#include <ridg/analysis/projection.h>
#include <ridg/integrators/cfl_limits.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
void check_cfl(const Setup &setup, const double cfl, const std::string &path,
               std::vector<std::string> &warnings)
{
  // The table gives the limits to three digits.
  const double limit = cfl_limits(setup.box, setup.problem, setup.scheme).stable;
  if (!(cfl <= limit * 1.002))
    warnings.push_back(
        setup.naming.message(path, fmt::format("CFL {:.4g} is above the stability limit {:.4g} of "
                                               "this discretization, so the run may blow up.",
                                               cfl, limit)));
}
} // namespace

std::unique_ptr<TimeStepper> make_stepper(const Setup &setup, const Space &space,
                                          std::vector<std::string> &warnings)
{
  const Naming &naming = setup.naming;
  std::unique_ptr<TimeStepper> stepper = naming.blame_equation(
      [&]
      {
        return std::make_unique<TimeStepper>(space, setup.problem, setup.scheme,
                                             setup.fixed_steps > 0 ? HUGE_VAL : setup.cfl);
      });
  stepper->clock.time = setup.period[0];
  stepper->horizon = std::isfinite(setup.duration()) ? setup.duration() : 0;
  if (setup.probe_interval > 0 && !setup.probes.empty())
    stepper->watch(setup.scheme, setup.probes, setup.probe_interval);

  if (!setup.sections.empty())
    stepper->watch(setup.sections);
  if (setup.fixed_steps == 0)
    check_cfl(setup, setup.cfl, "Time stepping/CFL", warnings);
  if (setup.problem.has_solids && !space.mesh->has_solids())
    warnings.push_back(
        naming.where("Mesh/Solid") +
        " is true at no cell's centre, and so has no effect. Check it, or use more cells.");
  if (!stepper->integrator().warning.empty())
    warnings.push_back(naming.message("Mesh/Cells", stepper->integrator().warning));
  return stepper;
}

State launch(const Setup &setup, const Space &space, const Field &initial, TimeStepper &stepper,
             std::vector<std::string> &warnings)
{
  const std::string path = "Initial condition/Expression";
  Projection projection = setup.naming.blame(
      path, [&] { return project(space, setup.problem, initial, stepper.clock.time); });
  if (!projection.warning.empty())
    warnings.push_back(setup.naming.message(path, projection.warning));
  const auto [least, greatest] = projection.range;
  if (const auto &bounds = setup.problem.bounds;
      bounds &&
      std::max((*bounds)[0] - least, greatest - (*bounds)[1]) > 1e-12 * std::max(-least, greatest))
    setup.naming.refuse(
        "Equation/Bounds",
        fmt::format("the initial data runs from {:.6g} to {:.6g}. Widen the bounds.", least,
                    greatest));

  stepper.integrator().restore_layers({});
  stepper.start(projection, initial);
  if (setup.fixed_steps > 0)
  {
    const double step = setup.duration() / static_cast<double>(setup.fixed_steps);
    check_cfl(setup, step * stepper.wave_rate(projection.state, step),
              "Time stepping/Number of steps", warnings);
  }
  else if (const double remaining = setup.period[1] - stepper.clock.time;
           remaining > 0 && std::isfinite(remaining))
  {
    const double steps = remaining * stepper.wave_rate(projection.state, remaining) / setup.cfl;
    if (steps > 1e12)
      setup.naming.refuse("Time stepping/End time",
                          fmt::format("reaching it would take {:.2g} steps, and the limit is 1e12. "
                                      "Check the end time, the CFL number and the speeds.",
                                      steps));
  }
  return std::move(projection.state);
}

std::string blow_up_advice(const Setup &setup, const Clock &clock)
{
  const CflLimits limits = cfl_limits(setup.box, setup.problem, setup.scheme);
  if (clock.largest_cfl > limits.automatic * (1 + 1e-9))
    return fmt::format("CFL {:.4g} is above the safe value {:.4g}. {}", clock.largest_cfl,
                       limits.automatic,
                       setup.fixed_steps > 0 ? "Raise Time stepping/Number of steps."
                                             : "Set Time stepping/CFL = automatic.");
  if (setup.problem.linearity == Linearity::nonlinear && !setup.scheme.has_limiter)
    return "If a shock has formed, set Discretization/Limiter = subcell.";
  return "Lower Time stepping/CFL, and check that the inflow and the source stay finite.";
}
} // namespace ridg::internal
