#include <ridg/geometry/cell_polynomial.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ridg::internal
{
CellPolynomial::CellPolynomial(const unsigned int dim, const Matrix &to_powers,
                               std::vector<double> values)
    : dim(dim), extent(cube(dim, to_powers.columns())), coefficients(std::move(values))
{
  for (unsigned int k = 0; k < dim; ++k)
    transform(k, to_powers);
  drop_rounding();
}

void CellPolynomial::transform(const unsigned int k, const Matrix &matrix)
{
  const Index after = with(extent, k, static_cast<int>(matrix.rows()));
  std::vector<double> result(volume(after));
  for_each_index(after,
                 [&](const Index &place)
                 {
                   double &sum = result[flatten(place, after)];
                   for (int j = 0; j < extent[k]; ++j)
                     sum += matrix(place[k], j) * coefficients[flatten(with(place, k, j), extent)];
                 });
  extent = after;
  coefficients = std::move(result);
}

/// Most level sets have a low degree, and are then quick to evaluate.
void CellPolynomial::drop_rounding()
{
  const double rounding = 1e-10 * spread();
  Index kept{1, 1, 1};
  for_each_index(extent,
                 [&](const Index &powers)
                 {
                   double &value = coefficients[flatten(powers, extent)];
                   value = powers != Index{} && std::abs(value) <= rounding ? 0 : value;
                   for (unsigned int k = 0; k < dim && value != 0; ++k)
                     kept[k] = std::max(kept[k], powers[k] + 1);
                 });
  for (unsigned int k = 0; k < dim; ++k)
    transform(k, Matrix::identity(extent[k]).block(0, 0, kept[k], extent[k]));
}

double CellPolynomial::at(const Coordinates &point) const
{
  const double *next = coefficients.data() + coefficients.size();
  double sum = 0;
  for (int z = 0; z < extent[2]; ++z)
  {
    double plane = 0;
    for (int y = 0; y < extent[1]; ++y)
    {
      double line = 0;
      for (int x = 0; x < extent[0]; ++x)
        line = line * (2 * point[0] - 1) + *--next;
      plane = plane * (2 * point[1] - 1) + line;
    }
    sum = sum * (2 * point[2] - 1) + plane;
  }
  return sum;
}

CellPolynomial CellPolynomial::derivative(const unsigned int k) const
{
  CellPolynomial result = *this;
  result.transform(k, Matrix(std::max(extent[k] - 1, 1), extent[k],
                             [](const std::size_t i, const std::size_t j)
                             { return j == i + 1 ? 2.0 * static_cast<double>(j) : 0; }));
  return result;
}

CellPolynomial CellPolynomial::on_box(const Coordinates &low, const Coordinates &size) const
{
  CellPolynomial result = *this;
  for (unsigned int k = 0; k < dim; ++k)
  {
    // Column j has the powers of (centre + size s)^j.
    const double centre = 2 * low[k] + size[k] - 1;
    Matrix powers = Matrix::identity(extent[k]);
    for (int j = 1; j < extent[k]; ++j)
      for (int i = 0; i <= j; ++i)
        powers(i, j) = centre * powers(i, j - 1) + (i > 0 ? size[k] * powers(i - 1, j - 1) : 0);
    result.transform(k, powers);
  }
  return result;
}

CellPolynomial CellPolynomial::on_plane(const unsigned int k, const double place) const
{
  CellPolynomial result = *this;
  result.transform(k, Matrix(1, extent[k],
                             [&](std::size_t /*row*/, const std::size_t j)
                             { return std::pow(2 * place - 1, j); }));
  std::rotate(result.extent.begin() + k, result.extent.begin() + k + 1, result.extent.end());
  --result.dim;
  return result;
}

/// |P H P| / |g|, with the gradient g, the Hessian H, and the projection P across g.
double CellPolynomial::curvature(const Coordinates &point) const
{
  Matrix gradient(dim, 1);
  Matrix hessian(dim, dim);
  for (unsigned int k = 0; k < dim; ++k)
  {
    const CellPolynomial slope = derivative(k);
    gradient(k, 0) = slope.at(point);
    for (unsigned int l = 0; l <= k; ++l)
      hessian(k, l) = hessian(l, k) = slope.derivative(l).at(point);
  }
  const double square = (gradient.transposed() * gradient)(0, 0);
  Matrix across = Matrix::identity(dim);
  across.add(gradient * gradient.transposed(), -1 / square);
  const Matrix bends = across * hessian * across;
  return std::sqrt(std::inner_product(bends.data(), bends.data() + dim * dim, bends.data(), 0.0) /
                   square);
}

double CellPolynomial::spread() const
{
  return std::accumulate(coefficients.begin() + 1, coefficients.end(), 0.0,
                         [](const double sum, const double value)
                         { return sum + std::abs(value); });
}

int CellPolynomial::sign() const
{
  return std::abs(coefficients[0]) > (1 - 2e-9) * spread() ? (coefficients[0] > 0 ? 1 : -1) : 0;
}

bool CellPolynomial::is_linear() const
{
  return spread() <=
         (1 + 1e-9) * (std::abs(coefficient({1, 0, 0})) + std::abs(coefficient({0, 1, 0})) +
                       std::abs(coefficient({0, 0, 1})));
}

bool CellPolynomial::is_monotone() const
{
  for (unsigned int k = 0; k < dim; ++k)
    if (derivative(k).sign() != 0)
      return true;
  return false;
}

int CellPolynomial::sign_against(const CellPolynomial &other) const
{
  const double ratio = spread() / other.spread();
  const Index both{std::max(extent[0], other.extent[0]), std::max(extent[1], other.extent[1]),
                   std::max(extent[2], other.extent[2])};
  for (const int sign : {1, -1})
  {
    double difference = 0;
    for_each_index(both,
                   [&](const Index &powers) {
                     difference +=
                         std::abs(coefficient(powers) - sign * ratio * other.coefficient(powers));
                   });
    if (difference < 1e-7 * spread())
      return sign;
  }
  return 0;
}
} // namespace ridg::internal
