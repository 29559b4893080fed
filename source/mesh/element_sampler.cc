#include <ridg/mesh/element_sampler.h>

#include <ridg/equations/wave_compliance.h>

namespace ridg::internal
{
namespace
{
/// Of row i of both.
double compliant_product(const Compliance &compliance, const Matrix &a, const Matrix &b,
                         const std::size_t i)
{
  double sum = 0;
  std::array<double, 2> traces{};
  for (std::size_t c = 0; c < compliance.size; ++c)
  {
    sum += compliance.diagonal[c] * a(i, c) * b(i, c);
    if (compliance.is_in_trace[c])
      traces = {traces[0] + a(i, c), traces[1] + b(i, c)};
  }
  return sum + compliance.of_trace * traces[0] * traces[1];
}

Matrix by_variable(const Space &space, const double *unknowns)
{
  Matrix result(space.modes.size(), space.n_components);
  std::copy_n(unknowns, space.dofs_per_cell(), result.data());
  return result;
}
} // namespace

ElementSampler::ElementSampler(const Space &space, const CutElement &element)
    : space(&space), element(&element), values(element.basis.values_at(element.rule.points))
{
}

Matrix ElementSampler::evaluate(const double *unknowns) const
{
  return values * by_variable(*space, unknowns);
}

Matrix ElementSampler::evaluate(const Field &field, const double time, const Matrix &state) const
{
  return field_at_places(space->box(), field, element->rule.points, time, state);
}

Matrix ElementSampler::project(const Matrix &at_points) const
{
  const Matrix weighted(at_points.columns(), at_points.rows(),
                        [&](const std::size_t c, const std::size_t i)
                        { return element->rule.weights[i] * at_points(i, c); });
  return (weighted * values).transposed();
}

double ElementSampler::product(const WaveForm &form, const Matrix &a, const Matrix &b,
                               const bool is_heat) const
{
  Compliance compliance(form, element->moduli);
  std::vector<std::size_t> damped;
  for (unsigned int c = 0; c < a.columns() && is_heat; ++c)
    if (form.is_damped(c))
      damped.push_back(c);
  double sum = 0;
  for (std::size_t i = 0; i < a.rows(); ++i)
  {
    const Moduli &moduli = element->is_uniform() ? element->moduli : element->point_moduli[i];
    if (!element->is_uniform() && !is_heat)
      compliance = Compliance(form, moduli);
    double density = is_heat ? 0 : compliant_product(compliance, a, b, i);
    for (const std::size_t c : damped)
      density += moduli.values[Moduli::conductivity] * a(i, c) * b(i, c);
    sum += element->rule.weights[i] * density;
  }
  return sum * space->box().cell_volume();
}

Matrix field_at_places(const Box &box, const Field &field, const std::vector<Coordinates> &places,
                       const double time, const Matrix &state)
{
  const std::size_t count = n_vectors(places.size());
  const std::vector<Vec> rows = CutElement::position_rows(box, places, time);
  std::vector<Vec> given(state.columns() * count, Vec(0.0));
  for (std::size_t c = 0; c < state.columns(); ++c)
    std::copy_n(&state(0, c), places.size(), as_doubles(&given[c * count]));
  std::vector<Vec> result(field.size * count);
  field(count, {rows.data(), count}, result.data(), {given.data(), count});
  return {places.size(), field.size, [&](const std::size_t i, const std::size_t c) {
            return as_doubles(&result[c * count])[i];
          }};
}

double squared_energy_norm(const Space &space, const WaveForm &form, const CutElement &element,
                           const double *unknowns)
{
  Matrix coefficients = by_variable(space, unknowns);
  if (element.taming.inverse_scaling.rows() > 0)
    coefficients = element.taming.inverse_scaling * coefficients;
  if (!element.is_uniform())
  {
    const ElementSampler sampler(space, element);
    const Matrix values = sampler.evaluate(coefficients.data());
    return sampler.product(form, values, values);
  }
  const Compliance compliance(form, element.moduli);
  double sum = 0;
  for (std::size_t i = 0; i < coefficients.rows(); ++i)
    sum += compliant_product(compliance, coefficients, coefficients, i);
  return sum * space.box().cell_volume();
}
} // namespace ridg::internal
