#include <ridg/mesh/element_basis.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ridg::internal
{
namespace
{
/// A matrix C that makes C^T gram C the identity, by Gram and Schmidt in the order of the degrees.
/// A function that is all but a combination of the earlier ones, as across a thin film, becomes
/// zero.
Matrix orthonormalising(const Modes &modes, const Matrix &gram, double &least_share)
{
  const std::size_t n = modes.size();
  std::vector<unsigned int> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](const unsigned int a, const unsigned int b)
                   { return modes.degree_of(a) < modes.degree_of(b); });
  Matrix result = Matrix::identity(n);
  Matrix products = gram; // of the given functions with the result's
  least_share = 1;
  for (auto own = order.begin(); own != order.end(); ++own)
  {
    const std::size_t j = *own;
    const double square = products(j, j);
    const double scale = square > 1e-13 * gram(j, j) ? 1 / std::sqrt(square) : 0;
    least_share = std::min(least_share, scale > 0 ? square / gram(j, j) : 0);
    for (std::size_t i = 0; i < n; ++i)
    {
      result(i, j) *= scale;
      products(i, j) *= scale;
    }
    for (auto later = own + 1; later != order.end(); ++later)
      for (std::size_t i = 0, l = *later; i < n; ++i)
        result(i, l) -= products(l, j) * result(i, j);
    for (auto later = own + 1; later != order.end(); ++later)
    {
      const double overlap = products(*later, j);
      for (std::size_t i = 0; i < n; ++i)
        products(i, *later) -= overlap * products(i, j);
    }
  }
  return result;
}

/// Of the orthonormal Legendre polynomials on the unit cube.
Matrix legendre_derivative(const Modes &modes, const unsigned int k)
{
  Matrix result(modes.size(), modes.size());
  for (std::size_t j = 0; j < modes.size(); ++j)
    for (int degree = modes.list[j][k], lower = degree - 1; lower >= 0; lower -= 2)
      result(modes.find(with(modes.list[j], k, lower)), j) =
          2 * std::sqrt((2.0 * lower + 1) * (2 * degree + 1));
  return result;
}
} // namespace

Matrix with_root_weights(Matrix values, const std::vector<double> &weights)
{
  std::vector<double> roots(weights.size());
  std::transform(weights.begin(), weights.end(), roots.begin(),
                 [](const double weight) { return std::sqrt(std::max(weight, 0.0)); });
  for (std::size_t j = 0; j < values.columns(); ++j)
    for (std::size_t i = 0; i < values.rows(); ++i)
      values(i, j) *= roots[i];
  return values;
}

ElementBasis::ElementBasis(const Modes &modes, const PointRule &rule) : modes(&modes)
{
  // The box with the same mean and variance, which slivers at its edge do not stretch.
  const double measure = rule.sum();
  for (unsigned int k = 0; k < modes.dim; ++k)
  {
    double mean = 0;
    double variance = 0;
    for (std::size_t i = 0; i < rule.points.size(); ++i)
      mean += rule.weights[i] / measure * rule.points[i][k];
    for (std::size_t i = 0; i < rule.points.size(); ++i)
      variance +=
          rule.weights[i] / measure * (rule.points[i][k] - mean) * (rule.points[i][k] - mean);
    size[k] = std::sqrt(std::max(12 * variance, 1e-14));
    low[k] = mean - size[k] / 2;
  }
  const Matrix weighted = with_root_weights(legendre_at(rule.points), rule.weights);
  Matrix cross = weighted.transposed() * weighted;
  double least_share = 1;
  to_legendre = orthonormalising(modes, cross, least_share);
  cross = to_legendre.transposed() * cross;
  // A second pass restores the digits that the first has lost.
  if (least_share < 1e-3)
  {
    const Matrix nearly = weighted * to_legendre;
    const Matrix transposed = nearly.transposed();
    const Matrix correction = orthonormalising(modes, transposed * nearly, least_share);
    to_legendre = to_legendre * correction;
    cross = correction.transposed() * (transposed * weighted);
  }
  for (unsigned int k = 0; k < modes.dim; ++k)
    gradients[k] = (1 / size[k]) * (cross * (legendre_derivative(modes, k) * to_legendre));
}

/// By Bonnet's recursion, which unlike Modes::values_at() goes on beyond the box.
Matrix ElementBasis::legendre_at(const std::vector<Coordinates> &points) const
{
  const std::size_t count = points.size();
  Matrix values(count, modes->size(),
                [](std::size_t /*point*/, std::size_t /*mode*/) { return 1.0; });
  Matrix factors = values.block(0, 0, count, modes->n);
  for (unsigned int k = 0; k < modes->dim; ++k)
  {
    for (std::size_t j = 1; j < modes->n; ++j)
    {
      const auto degree = static_cast<double>(j);
      const double first = std::sqrt(4 * degree * degree - 1) / degree;
      const double second =
          j == 1 ? 0 : (degree - 1) / degree * std::sqrt((2 * degree + 1) / (2 * degree - 3));
      for (std::size_t i = 0; i < count; ++i)
        factors(i, j) = first * (2 * (points[i][k] - low[k]) / size[k] - 1) * factors(i, j - 1) -
                        second * factors(i, j == 1 ? 0 : j - 2);
    }
    for (std::size_t j = 0; j < modes->size(); ++j)
      for (std::size_t i = 0, degree = modes->list[j][k]; i < count && degree > 0; ++i)
        values(i, j) *= factors(i, degree);
  }
  return values;
}
} // namespace ridg::internal
