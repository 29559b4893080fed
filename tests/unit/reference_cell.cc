#include "reference_cell.h"

#include <cmath>
#include <numeric>

namespace ridg::internal::plain
{
namespace
{
/// The value and the derivative of a Legendre polynomial that is orthonormal on [0, 1]. deal.II's
/// own sums monomials, which loses five digits at degree 9.
std::array<double, 2> legendre_at(const int degree, const double x)
{
  const double s = 2 * x - 1;
  double before = 0;
  double value = 1;
  double slope = 0;
  for (int n = 1; n <= degree; ++n)
  {
    const double next = ((2 * n - 1) * s * value - (n - 1) * before) / n;
    slope = n * value + s * slope;
    before = value;
    value = next;
  }
  return {std::sqrt(2 * degree + 1) * value, 2 * std::sqrt(2 * degree + 1) * slope};
}

struct GaussPoint
{
  double x;
  double weight;
};
using GaussPoints = std::vector<GaussPoint>;

GaussPoints gauss_points(const int n)
{
  GaussPoints points;
  for (int i = 0; i < n; ++i)
  {
    double x = (1 - std::cos(M_PI * (i + 0.75) / (n + 0.5))) / 2;
    for (int iteration = 0; iteration < 8; ++iteration)
      x -= legendre_at(n, x)[0] / legendre_at(n, x)[1];
    points.push_back({x, (2 * n + 1) / (x * (1 - x) * std::pow(legendre_at(n, x)[1], 2))});
  }
  return points;
}

/// On the product of one rule per axis. The axis `differentiated`, if there is one, is so.
Table tabulate(const Modes &modes, const std::vector<GaussPoints> &rules,
               const int differentiated = -1)
{
  const int time = static_cast<int>(modes.dim);
  std::size_t n_points = 1;
  for (const GaussPoints &rule : rules)
    n_points *= rule.size();

  Table table{Samples(n_points), Samples(n_points), Values(n_points, 1.0)};
  for (std::size_t q = 0; q < n_points; ++q)
  {
    std::vector<Values> factors(rules.size());
    std::size_t rest = q;
    for (int k = 0; k <= time; ++k)
    {
      const GaussPoint &point = rules[k][rest % rules[k].size()];
      rest /= rules[k].size();
      table.weights[q] *= point.weight;
      for (unsigned int degree = 0; degree <= modes.degree; ++degree)
        factors[k].push_back(legendre_at(degree, point.x)[k == differentiated ? 1 : 0]);
    }
    const auto shape = [&](const Index &mode)
    {
      double product = 1;
      for (int k = 0; k < time; ++k)
        product *= factors[k][mode[k]];
      return product;
    };
    for (const double in_time : factors[time])
      for_each_index(cube(modes.dim, modes.degree + 1), [&](const Index &mode)
                     { table.space_time[q].push_back(in_time * shape(mode)); });
    for (const Index &mode : modes.list)
      table.space[q].push_back(shape(mode));
  }
  return table;
}

void add_integral(const Table &table, const double factor, const Samples &flux,
                  double *coefficients)
{
  const std::size_t n = table.space[0].size();
  for (std::size_t q = 0; q < flux.size(); ++q)
    for (std::size_t c = 0; c < flux[q].size(); ++c)
      for (std::size_t i = 0; i < n; ++i)
        coefficients[c * n + i] += factor * table.weights[q] * table.space[q][i] * flux[q][c];
}
} // namespace

Quadrature::Quadrature(const Space &space, const int points_in_space, const int points_in_time)
    : space(space)
{
  std::vector<GaussPoints> rules(space.dim(), gauss_points(points_in_space));
  rules.push_back(gauss_points(points_in_time));
  inside = tabulate(space.modes, rules);
  for (unsigned int k = 0; k < rules.size(); ++k)
  {
    derivatives.push_back(tabulate(space.modes, rules, k));
    for (const double side : {0.0, 1.0})
    {
      std::vector<GaussPoints> on_face = rules;
      on_face[k] = {{side, 1}};
      faces.push_back(tabulate(space.modes, on_face));
    }
  }
}

Samples Quadrature::evaluate(const Samples &basis, const double *coefficients) const
{
  Samples result(basis.size(), Values(space.n_components));
  for (std::size_t q = 0; q < basis.size(); ++q)
    for (std::size_t c = 0; c < space.n_components; ++c)
      result[q][c] = std::inner_product(basis[q].begin(), basis[q].end(),
                                        coefficients + c * basis[q].size(), 0.0);
  return result;
}

CellValues Quadrature::evaluate(Samples Table::*basis, const double *coefficients) const
{
  CellValues result{evaluate(inside.*basis, coefficients), {}};
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    result.faces.push_back(evaluate(faces[face].*basis, coefficients));
  return result;
}

void Quadrature::correct(const CellFluxes &fluxes, const double step_size,
                         double *coefficients) const
{
  for (unsigned int k = 0; k < space.dim(); ++k)
  {
    const double courant = step_size / space.box().cell_size(k);
    add_integral(derivatives[k], courant, fluxes.inside[k], coefficients);
    add_integral(faces[2 * k], courant, fluxes.faces[2 * k], coefficients);
    add_integral(faces[2 * k + 1], -courant, fluxes.faces[2 * k + 1], coefficients);
  }
}
} // namespace ridg::internal::plain
