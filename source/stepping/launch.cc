#include <ridg/stepping/launch.h>

#include <ridg/analysis/projection.h>
#include <ridg/equations/wave_system.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/pole_cells.h>
#include <ridg/stepping/wave_checks.h>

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

/// Any other stress than a pressure would push such a fluid for ever.
bool has_fluid_with_stresses(const Setup &setup)
{
  const Box &box = setup.box;
  const std::shared_ptr<const WaveForm> &form = setup.problem.wave_form;
  if (!form || !form->walls_hold_motion || form->pairs[0].size() == 1)
    return false;
  for (unsigned int sample = 1; sample <= 1000; ++sample)
  {
    const std::vector<double> point = box.from_unit_cube(scattered_point(sample));
    if (form->as_given->properties[2].second.at(point).front() == 0)
      return true;
  }
  return false;
}
} // namespace

std::unique_ptr<TimeStepper> make_stepper(const Setup &setup, const Space &space)
{
  std::unique_ptr<TimeStepper> stepper = setup.naming.blame_equation(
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
  if (!setup.frequencies.empty())
    stepper->transforms =
        std::make_unique<FourierSums>(space, setup.problem, setup.scheme, stepper->integrator(),
                                      setup.frequencies, setup.sections, setup.has_complex_fields);
  return stepper;
}

std::unique_ptr<TimeStepper> make_stepper(const Setup &setup, const Space &space,
                                          std::vector<std::string> &warnings)
{
  const Naming &naming = setup.naming;
  std::unique_ptr<TimeStepper> stepper = make_stepper(setup, space);
  if (setup.fixed_steps == 0)
    check_cfl(setup, setup.cfl, "Time stepping/CFL", warnings);
  std::vector<Index> unresolved = space.unresolved;
  if (space.cuts)
    unresolved.insert(unresolved.end(), space.cuts->spoilt.begin(), space.cuts->spoilt.end());
  const std::string place = space.communicator().first_nonempty(
      unresolved.empty() ? "" : setup.box.describe(unresolved.front()));
  if (!place.empty())
    warnings.push_back(naming.message(
        "Mesh/Cells",
        "a film, a gap, a corner or a small body near " + place +
            " is too fine for the cells, or a comparison jumps there, so that the shape is only "
            "rough. Use more cells, or compare functions that are smooth." +
            (setup.problem.wave_form && setup.problem.wave_form->has_losses()
                 ? " A lossy film below 1/24 of a cell acts too weakly on any such mesh: thicken "
                   "it to 1/20 with the same total loss, or make a foil a Mesh/Solid."
                 : "")));
  if (setup.problem.has_solids && !space.mesh->has_gaps() && !space.cuts && !space.walls)
    warnings.push_back(
        naming.where("Mesh/Solid") +
        " is true at no cell's centre, and so has no effect. Check it, or use more cells.");
  for (const std::string &text : check_waves(setup, space, stepper->integrator().point_shares()))
    warnings.push_back(text);
  if (stepper->integrator().has_source_in_guide && !setup.probes.empty())
    warnings.push_back(naming.message(
        "Boundary conditions/Absorbing cells",
        "a source lies in a plate or another closed guide, where the layers may return several "
        "percent. Compare with a run that has twice as many of these cells, in a longer box."));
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

  if (space.poles)
    space.poles->settle(projection.state);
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

std::string blow_up_advice(const Setup &setup, const Clock &clock, const BlowUp &error)
{
  const CflLimits limits = cfl_limits(setup.box, setup.problem, setup.scheme);
  if (clock.largest_cfl > limits.automatic * (1 + 1e-9))
    return fmt::format("CFL {:.4g} is above the safe value {:.4g}. {}", clock.largest_cfl,
                       limits.automatic,
                       setup.fixed_steps > 0 ? "Raise Time stepping/Number of steps."
                                             : "Set Time stepping/CFL = automatic.");
  const Problem &problem = setup.problem;
  if (error.face)
    return fmt::format(
        "It came out of the absorbing layer of {}. Let the material run straight through that, "
        "make it thicker with Boundary conditions/Absorbing cells, or use outflow.",
        side_path(*error.face));
  if (setup.scheme.precision == Precision::single_precision)
    return "Single precision ends at 1e38, and has 7 digits. Leave Discretization/Precision at "
           "double.";
  if (problem.linearity == Linearity::nonlinear && !setup.scheme.has_limiter)
    return "If a shock has formed, set Discretization/Limiter = subcell.";
  if (has_fluid_with_stresses(setup))
    return "In a fluid, check that the initial condition and the sources have equal normal "
           "stresses, and no shear.";
  if (problem.source_depends_on_state())
    return "Equation/Source depends on the variables, and may amplify them. Check its signs.";
  const bool is_driven = problem.has_source() || problem.has_inflow() || problem.incident_wave ||
                         !problem.point_sources.locations.empty();
  if (is_driven && std::string(error.what()).find("finite") != std::string::npos)
    return "Look for a division by zero, or a root or logarithm of a negative number, in the "
           "sources and the data on the faces.";
  if (problem.linearity != Linearity::nonlinear && setup.scheme.method == Method::RIDG)
    return "The step is within its limit, and so the scheme is weakly unstable on this case. Set "
           "Discretization/Method = RKDG.";
  return "The step is within its limit. Refine the mesh there, or else lower Time stepping/CFL.";
}
} // namespace ridg::internal
