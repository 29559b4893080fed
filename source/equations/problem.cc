#include <ridg/equations/problem.h>

#include <ridg/base/errors.h>
#include <ridg/equations/wave_system.h>
#include <ridg/numerics/transpose.h>

#include <algorithm>
#include <set>

namespace ridg::internal
{
namespace
{
/// With one more value, which `fill(count, position, values)` writes.
template <typename Fill>
Field extended(const Field &named, const Fill &fill)
{
  Field result(
      named.size + 1,
      [named, fill](const unsigned int count, const Rows &position, const Rows &state, Vec *values)
      {
        named(count, position, values, state);
        fill(count, position, values);
      },
      named.depends_on_state);
  result.depends_on_space = named.depends_on_space;
  result.depends_on_time = named.depends_on_time;
  result.may_jump = named.may_jump;
  result.formulas = named.formulas;
  return result;
}

Field with_zero(const Field &named)
{
  return extended(
      named, [size = named.size](const unsigned int count, const Rows & /*position*/, Vec *values)
      { std::fill_n(values + size * count, count, Vec(0.0)); });
}
} // namespace

void FaceCondition::divide(FaceParts table)
{
  const std::set<Boundary> distinct(table.kinds.begin(), table.kinds.end());
  kinds.assign(distinct.begin(), distinct.end());
  parts = kinds.size() > 1 ? std::make_shared<FaceParts>(std::move(table)) : nullptr;
}

void FaceCondition::require_fit(const Equation &equation) const
{
  const std::string vector_names = ", or name a vector's components like u_x, u_y.";
  if (has(Boundary::outlet) && !equation.has_outlets())
    throw InputError(
        "an outlet closes like a wall, and this equation has no vector to reflect. Use outflow" +
        vector_names);
  if (has(Boundary::absorbing) && !equation.wave_form)
    throw InputError("an absorbing face is for acoustics, maxwell and elasticity. Use outflow.");
  if (has(Boundary::absorbing) && parts)
    throw InputError(
        "an absorbing layer lines a whole face. Make all of it absorbing, or use outflow.");
  if (has(Boundary::free_surface) && !equation.has_free_surfaces())
    throw InputError("a free surface is for acoustics and elasticity. Use wall or outflow.");
  if (has(Boundary::wall) && !equation.has_walls())
    throw InputError("a wall reflects a vector, and this equation has none. Use inflow or outflow" +
                     vector_names);
}

Problem::Problem(EquationPointer law, Faces conditions, Field rates)
    : LawTraits(*law), equation(std::move(law)), faces(std::move(conditions)),
      source(std::move(rates))
{
  if (source && n_hidden > 0)
    source = with_zero(source);
  for (FaceCondition &face : faces)
    face.inflow = completed(face.inflow);
  assert(!source || source.size == n_components());
  for (unsigned int face = 0; face < max_faces; ++face)
    assert(!has_inflow(face) || faces[face].inflow.size == n_components());
}

Field Problem::completed(const Field &named) const
{
  if (!named || n_hidden == 0)
    return named;
  return extended(named, [law = equation](const unsigned int count, const Rows &position,
                                          Vec *values) { law->complete(count, position, values); });
}

bool Problem::reads_positions() const
{
  return has_source() || forces_read_positions;
}

bool Problem::has_inflow() const
{
  return std::any_of(faces.begin(), faces.end(),
                     [](const FaceCondition &face) { return face.has(Boundary::inflow); });
}

void PointSources::evaluate(const std::size_t first, const std::vector<double> &times,
                            Vec *result) const
{
  std::vector<Vec> rows(n_position_rows * times.size());
  for (unsigned int k = 0; k < max_dimension; ++k)
    std::fill_n(&rows[k * times.size()], times.size(),
                pick(&locations[0][k], consecutive(first, locations.size(), max_dimension)));
  std::copy(times.begin(), times.end(), &rows[time_row * times.size()]);
  amplitude(times.size(), {rows.data(), times.size()}, result);
}

bool Problem::has_materials() const
{
  return wave_form && wave_form->varies();
}

std::string Problem::linear_feature() const
{
  if (has_materials())
    return "a material that varies";
  if (wave_form && wave_form->material.values[Moduli::conductivity] > 0)
    return "conductivity";
  if (has_layers())
    return "absorbing faces";
  return point_sources.locations.empty() ? "" : "point sources";
}

bool Problem::admits_zero() const
{
  return std::any_of(faces.begin(), faces.end(),
                     [&](const FaceCondition &face)
                     {
                       return face.has(Boundary::outlet) ||
                              (face.has(Boundary::outflow) && linearity != Linearity::nonlinear);
                     });
}

bool Problem::is_known_ahead() const
{
  const auto is_known = [](const Field &field) { return !field || !field.formulas.empty(); };
  return is_known(source) && is_known(point_sources.amplitude) && is_known(coefficients) &&
         std::all_of(faces.begin(), faces.end(),
                     [&](const FaceCondition &face) { return is_known(face.inflow); });
}

/// Where the first variable, the mass, would flow in from `state`, the face becomes a wall. A
/// scalar finds zero beyond the face unless its wave leaves.
void Problem::close_against_inflow(const unsigned int face, const Points &points, const Vec *trace,
                                   Vec *state) const
{
  const std::size_t count = points.count;
  const double outward = face % 2 == 0 ? -1 : 1;
  for (std::size_t i = 0; i < count; ++i)
  {
    PointState inside = state_at(n_components(), trace + i, count);
    const PointState outside = state_at(n_components(), state + i, count);
    PointState flow;
    if (n_components() == 1)
    {
      wave_speeds(face / 2, points.part(i, 1), inside.data(), &flow[0], &flow[1]);
      state[i] = select(outward * flow[0] > Vec(0.0), inside[0], Vec(0.0));
      continue;
    }
    numerical_flux(face / 2, points.part(i, 1), face % 2 == 0 ? outside.data() : inside.data(),
                   face % 2 == 0 ? inside.data() : outside.data(), flow.data());
    equation->reflect(face / 2, 1, inside.data());
    for (std::size_t c = 0; c < n_components(); ++c)
      state[c * count + i] = select(outward * flow[0] > Vec(0.0), outside[c], inside[c]);
  }
}

/// A nonlinear law has no state of rest. What enters is taken from the cell's mean along the
/// normal, since the trace would extrapolate, and grow without bound.
void Problem::extrapolate(const unsigned int face, const Points &points, const Vec *trace,
                          const Vec *normal_mean, Vec *state) const
{
  const std::size_t count = points.count;
  for (std::size_t i = 0; i < count; ++i)
  {
    const PointState inside = state_at(n_components(), trace + i, count);
    Vec slowest(0.0);
    Vec fastest(0.0);
    wave_speeds(face / 2, points.part(i, 1), inside.data(), &slowest, &fastest);
    const Mask all_leave = face % 2 == 0 ? fastest <= Vec(0.0) : slowest >= Vec(0.0);
    for (std::size_t c = 0; c < n_components(); ++c)
      state[c * count + i] = select(all_leave, inside[c], normal_mean[c * count + i]);
  }
}

void Problem::reflect(const Boundary kind, const unsigned int direction, const unsigned int count,
                      Vec *state) const
{
  if (kind != Boundary::free_surface)
    equation->reflect(direction, count, state);
  else
    equation->release(direction, count, state);
}

void Problem::inflow_state(const unsigned int face, const Points &points, Vec *state) const
{
  faces[face].inflow(points.count, points.position(), state);
  to_conserved(points.count, state);
}

void Problem::state_beyond(const unsigned int face, const Points &points, const Vec *trace,
                           const Vec *normal_mean, Vec *state) const
{
  if (has_inflow(face))
    inflow_state(face, points, state);
  respond(face, points, trace, normal_mean, state);
}

void Problem::respond(const unsigned int face, const Points &points, const Vec *trace,
                      const Vec *normal_mean, Vec *state) const
{
  if (!faces[face].parts)
    return respond(faces[face].kinds.front(), face, points, trace, normal_mean, state);

  const std::size_t m = n_components();
  for (std::size_t i = 0; i < points.count; ++i)
    for (const Boundary kind : faces[face].kinds)
    {
      const Mask lanes = faces[face].parts->has(kind, points.position().from(i));
      if (kind == Boundary::inflow || none(lanes))
        continue;
      PointState own;
      respond(kind, face, points.part(i, 1), state_at(m, trace + i, points.count).data(),
              state_at(m, normal_mean + i, points.count).data(), own.data());
      for (std::size_t c = 0; c < m; ++c)
        state[c * points.count + i] = select(lanes, own[c], state[c * points.count + i]);
    }
}

void Problem::respond(const Boundary kind, const unsigned int face, const Points &points,
                      const Vec *trace, const Vec *normal_mean, Vec *state) const
{
  const std::size_t size = std::size_t{n_components()} * points.count;
  switch (kind)
  {
  case Boundary::inflow:
    return;
  case Boundary::absorbing:
  case Boundary::wall:
  case Boundary::free_surface:
    copy_vectors(trace, size, state);
    return reflect(kind, face / 2, points.count, state);
  case Boundary::outflow:
  case Boundary::outlet:
    if (linearity == Linearity::nonlinear)
    {
      extrapolate(face, points, trace, normal_mean, state);
      if (kind == Boundary::outlet)
        close_against_inflow(face, points, trace, state);
      return;
    }
    [[fallthrough]];
  case Boundary::periodic:
    std::fill_n(state, size, Vec(0.0));
  }
}

void Problem::add_source(const Points &points, const Vec *state, const double factor, Vec *result,
                         Vec *scratch) const
{
  assert(has_source());
  const std::size_t size = std::size_t{n_components()} * points.count;
  Vec *const physical = scratch;
  Vec *const values = scratch + size;
  if (source.depends_on_state)
  {
    copy_vectors(state, size, physical);
    to_physical(points.count, physical);
  }
  const bool uses_position = source.depends_on_space || source.depends_on_time;
  source(points.count, uses_position ? points.position() : Rows(), values,
         {physical, points.count});
  for (std::size_t i = 0; i < size; ++i)
    result[i] = fma(Vec(factor), values[i], result[i]);
}
} // namespace ridg::internal
