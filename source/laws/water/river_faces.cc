#include <ridg/laws/water/river_faces.h>

#include <ridg/laws/water/face_flow.h>
#include <ridg/stepping/naming.h>

#include <fmt/format.h>

namespace ridg::internal
{
RiverFaces::RiverFaces(const Space &space, const Problem &problem, const WaterForm &form)
    : space(space), problem(problem), form(form)
{
  for (unsigned int face = 0; face < 2 * form.dim; ++face)
  {
    if (problem.has(face, Boundary::discharge) &&
        inlets[face].emplace(space, problem, form, face, Boundary::discharge).width() == 0)
      throw InputError(
          side_name(face) +
          ": all cells that would take the discharge are solid. Move it, or change Mesh/Solid.");
    if (problem.has(face, Boundary::normal_depth))
      slopes[face] = slope_for_normal_depth(face);
  }
}

double RiverFaces::slope_for_normal_depth(const unsigned int face) const
{
  if (!form.manning)
    throw InputError(
        side_name(face) +
        ": a normal depth needs friction. Set Equation/Manning, or use level or outflow.");
  if (const std::optional<double> given = problem.condition(face).slope)
    return *given;
  const CrossSection section(space, problem, form, face, Boundary::normal_depth);
  // Less is the rounding of a flat bed.
  if (section.width() > 0 && !(section.outward_slope() > 1e-9))
    throw InputError(fmt::format("{0}: the bed does not fall towards this face, and so has no "
                                 "normal depth. Give the river's slope as {1} slope.",
                                 side_name(face), side_path(face)));
  return section.width() > 0 ? section.outward_slope() : 0;
}

double RiverFaces::discharge_at(const unsigned int face, const double time) const
{
  return problem.condition(face).discharge.at({0, 0, 0, time}).front();
}

void RiverFaces::update(const Solution &solution, const double time)
{
  for (unsigned int face = 0; face < 2 * form.dim; ++face)
  {
    if (!inlets[face])
      continue;
    const double discharge = discharge_at(face, time);
    if (!std::isfinite(discharge))
      throw RunError(fmt::format("{} discharge is not finite at t = {:.6g}. Look for a division by "
                                 "zero, or a root or logarithm of a negative number.",
                                 side_path(face), time));
    inlets[face]->divide(solution, discharge);
  }
}

/// A level is the sum of the depth, which may be negative, and the bed. A discharge is the mean one
/// per width, so that both are linear in the data.
PointState RiverFaces::data(const Boundary kind, const unsigned int face, const Points &point) const
{
  PointState state;
  std::fill_n(state.begin(), problem.n_components(), Vec(0.0));
  if (kind == Boundary::level)
  {
    problem.condition(face).level(1, point.position(), state.data());
    if (!form.bed)
      return state;
    form.bed(1, point.position(), &state[form.dim + 1]);
    state[0] -= state[form.dim + 1];
    return state;
  }
  const std::array<Vec, n_position_rows> instant{Vec(0.0), Vec(0.0), Vec(0.0),
                                                 *point.position()[time_row]};
  Vec &discharge = state[1 + face / 2];
  problem.condition(face).discharge(1, {instant.data(), 1}, &discharge);
  discharge /= inlets[face]->width();
  // At four times the critical depth, waves are as fast as in critical flow.
  const Vec peak = inlets[face]->greatest_share() * discharge;
  state[0] = 4.0 * cbrt(peak * peak / form.gravity);
  return state;
}

/// The numerical flux between two states is neither's own. The secant method on the velocity beyond
/// makes it the discharge, to the last digits where the states are close.
void RiverFaces::match_flux(const unsigned int face, const Points &point, const Vec *inside,
                            const Vec &discharge, PointState &beyond) const
{
  Vec &own = beyond[1 + face / 2];
  const Vec wanted = face % 2 == 0 ? discharge : -discharge;
  Vec response(0.5);
  Vec last_excess(0.0);
  Vec last_change(0.0);
  for (unsigned int pass = 0; pass < 3; ++pass)
  {
    PointState flux;
    problem.numerical_flux(face / 2, point, face % 2 == 0 ? beyond.data() : inside,
                           face % 2 == 0 ? inside : beyond.data(), flux.data());
    const Vec excess = select(discharge > Vec(0.0), flux[0] - wanted, Vec(0.0));
    // The bounds keep the quotient of two roundings harmless.
    response =
        select(last_change != Vec(0.0),
               min(max((excess - last_excess) / last_change, Vec(0.25)), Vec(2.0)), response);
    last_excess = excess;
    own += last_change = -excess / response;
  }
}

PointState RiverFaces::let_in(const unsigned int face, const Points &point, const Vec *inside,
                              const Vec &discharge) const
{
  Vec normal_depth(HUGE_VAL);
  if (const double slope = -inlets[face]->outward_slope(); form.manning && slope > 0)
  {
    Vec roughness(0.0);
    form.roughness(point, &roughness);
    // By Manning's law, this is h^(10/3).
    const Vec raised = roughness * discharge * discharge / (form.gravity * slope);
    normal_depth = select(raised > Vec(0.0), pow(raised, Vec(0.3)), normal_depth);
  }
  PointState beyond = FaceFlow(form, face, inside).with_discharge(discharge, normal_depth);
  match_flux(face, point, inside, discharge, beyond);

  PointState image = state_at(problem.n_components(), inside, 1);
  problem.reflect(Boundary::wall, face / 2, 1, image.data());
  for (std::size_t c = 0; c <= form.dim; ++c)
    beyond[c] = select(discharge == Vec(0.0), image[c], beyond[c]);
  return beyond;
}

PointState RiverFaces::respond(const Boundary kind, const unsigned int face, const Points &point,
                               const FaceInterior &inside, const PointState &data) const
{
  if (kind == Boundary::discharge)
    return let_in(face, point, inside.trace,
                  data[1 + face / 2] *
                      inlets[face]->shares(point, inside.subcell_change != nullptr));
  const FaceFlow flow(form, face, inside.trace);
  if (kind == Boundary::level)
    return flow.at_level(form.bed ? data[0] + data[form.dim + 1] : data[0]);
  Vec roughness(0.0);
  form.roughness(point, &roughness);
  return flow.at_normal_depth(slopes[face], roughness);
}
} // namespace ridg::internal
