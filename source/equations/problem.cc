#include <ridg/equations/problem.h>

#include <ridg/base/errors.h>
#include <ridg/equations/wave_system.h>
#include <ridg/numerics/transpose.h>

#include <algorithm>
#include <limits>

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
    assert(!has(face, Boundary::inflow) || faces[face].inflow.size == n_components());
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

Problem Problem::refined() const
{
  Problem finer = *this;
  ++finer.level;
  --finer.n_finer_levels;
  finer.layer_cells = {};
  finer.incident_wave = {};
  for (FaceCondition &condition : finer.faces)
    if (condition.parts)
    {
      const auto parts = std::make_shared<FaceParts>(*condition.parts);
      ++parts->halvings;
      condition.parts = parts;
    }
  return finer;
}

bool Problem::has_inflow() const
{
  return std::any_of(faces.begin(), faces.end(),
                     [](const FaceCondition &face) { return face.has(is_driven); });
}

int Problem::thinnest_layer() const
{
  int thinnest = std::numeric_limits<int>::max();
  for (const int cells : layer_cells)
    thinnest = cells > 0 ? std::min(thinnest, cells) : thinnest;
  return thinnest;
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
  if (wave_form && wave_form->has_poles())
    return "a quality factor or poles";
  if (has_layers())
    return "absorbing faces";
  if (has_solids && solid_surface == Boundary::free_surface)
    return "a free surface on the solids";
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
  return is_known(source) && is_known(drain) && is_known(point_sources.amplitude) &&
         is_known(coefficients) && is_known(incident_wave) &&
         std::all_of(faces.begin(), faces.end(),
                     [&](const FaceCondition &face) {
                       return is_known(face.inflow) && is_known(face.discharge) &&
                              is_known(face.level);
                     });
}

void Problem::add_source(const Points &points, const Vec *state, const double factor, Vec *result,
                         Vec *scratch) const
{
  assert(has_source());
  const std::size_t size = std::size_t{n_components()} * points.count;
  Vec *const physical = scratch;
  Vec *const values = scratch + size;
  if (drain)
  {
    drain(points.count, points.position(), values);
    for (std::size_t i = 0; i < points.count; ++i)
      result[i] -= factor * max(values[i], Vec(0.0));
  }
  if (!source)
    return;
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
