#include <ridg/mesh/element_material.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ridg::internal
{
namespace
{

/// A polynomial cannot be fluid in one place and solid in another. All of it is what most of it is.
void settle_shear(const std::vector<double> &weights, std::vector<Moduli> &moduli)
{
  double solid_excess = 0;
  double greatest = 0;
  for (std::size_t i = 0; i < moduli.size(); ++i)
  {
    solid_excess += moduli[i].values[Moduli::shear] > 0 ? weights[i] : -weights[i];
    greatest = std::max(greatest, moduli[i].values[Moduli::shear]);
  }
  for (Moduli &each : moduli)
    if (double &shear = each.values[Moduli::shear]; solid_excess <= 0 || shear == 0)
      shear = solid_excess <= 0 ? 0 : std::min(greatest, 0.1 * each.values[Moduli::normal]);
}
} // namespace

std::vector<Moduli> moduli_in(const CutGeometry &geometry, const std::size_t outcome,
                              const WaveForm &form, const std::vector<Coordinates> &points)
{
  if (form.properties.empty())
    return std::vector(points.size(), form.material);
  const Box &box = geometry.surfaces.box;
  const Expressions &fields = geometry.surfaces.branches.known_values(outcome);
  const std::vector<Coordinates> sampled(
      points.begin(), fields.n_variables() > 0 ? points.end() : points.begin() + 1);
  const std::size_t count = n_vectors(sampled.size());
  const std::vector<Vec> rows = CutElement::position_rows(box, sampled, 0);
  std::vector<Vec> values(fields.size() * count);
  fields.evaluate(count, {rows.data(), count}, values.data());
  std::vector<Moduli> result;
  std::vector<double> given(form.properties.size());
  for (std::size_t i = 0; i < sampled.size(); ++i)
  {
    for (std::size_t p = 0; p < form.properties.size(); ++p)
      given[p] = as_doubles(&values[(1 + p) * count])[i];
    try
    {
      result.push_back(form.moduli_of(given.data()));
    }
    catch (const BadProperty &fault)
    {
      throw MaterialError(
          form.properties[fault.number].first,
          fault.reason + ", near " +
              box.describe({static_cast<int>(sampled[i][0]), static_cast<int>(sampled[i][1]),
                            static_cast<int>(sampled[i][2])}) +
              '.');
    }
  }
  result.resize(points.size(), result.front());
  return result;
}

double largest_eigenvalue(const Matrix &matrix, Matrix &vector)
{
  const std::size_t n = matrix.rows();
  // Some of every direction, in case the start lacks the one that is sought.
  for (std::size_t i = 0; i < n; ++i)
    vector(i, 0) += 0.05 * std::sin(1.0 + static_cast<double>(i * i));
  double value = 0;
  std::vector<double> image(n);
  for (unsigned int iteration = 0; iteration < 40; ++iteration)
  {
    std::fill(image.begin(), image.end(), 0.0);
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = 0; i < n; ++i)
        image[i] += matrix(i, j) * vector(j, 0);
    value = std::sqrt(std::inner_product(image.begin(), image.end(), image.begin(), 0.0));
    for (std::size_t i = 0; i < n && value > 0; ++i)
      vector(i, 0) = image[i] / value;
  }
  return value;
}

void set_material(CutElement &element, const CutGeometry &geometry, const WaveForm &form)
{
  std::vector<Moduli> moduli;
  for (const int number : geometry.elements[element.number])
  {
    const CutGeometry::Piece &piece = geometry.pieces[number];
    const auto first = element.rule.points.begin() + static_cast<std::ptrdiff_t>(moduli.size());
    for (const Moduli &each :
         moduli_in(geometry, piece.outcome, form,
                   {first, first + static_cast<std::ptrdiff_t>(piece.rule.points.size())}))
    {
      moduli.push_back(each);
      element.speed = std::max(element.speed, piece.is_absorbed ? 0 : each.speed());
    }
  }
  element.moduli = moduli.front();
  if (std::all_of(moduli.begin(), moduli.end(),
                  [&](const Moduli &each) { return each.distance(element.moduli) < 1e-13; }))
    return;

  settle_shear(element.rule.weights, moduli);
  const Matrix values = element.basis.values_at(element.rule.points);
  const std::size_t n = values.columns();
  for (unsigned int name = 0; name < form.n_names(); ++name)
  {
    const bool is_inverted = !Moduli::is_loss(name) && moduli.front().values[name] > 0;
    std::vector<double> weights = element.rule.weights;
    for (std::size_t i = 0; i < weights.size(); ++i)
      weights[i] *= is_inverted ? 1 / moduli[i].values[name] : moduli[i].values[name];
    const Matrix weighted = with_root_weights(values, weights);
    Matrix &mass = element.material[name] = weighted.transposed() * weighted;
    for (std::size_t i = 0; i < n && is_inverted; ++i)
      mass(i, i) = mass(i, i) > 0 ? mass(i, i) : mass(0, 0); // for a function that was dropped
    if (is_inverted)
      mass = solve(mass, Matrix::identity(n));
    Matrix vector(n, 1);
    element.moduli.values[name] = largest_eigenvalue(mass, vector);
  }
  element.point_moduli = std::move(moduli);
}
} // namespace ridg::internal
