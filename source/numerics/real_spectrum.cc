#include <ridg/numerics/real_spectrum.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// A polynomial of a matrix, with a bound on each entry's terms that tells rounding from substance.
struct Product
{
  explicit Product(const std::size_t size) : value(Matrix::identity(size)), bound(value) {}

  /// Multiplies by (a - root) / divisor.
  void include(const Matrix &a, const double root, const double divisor, const double radius)
  {
    const Matrix identity = Matrix::identity(a.rows());
    value = (1 / divisor) * (value * (a - root * identity));
    bound = std::abs(1 / divisor) * (bound * (magnitudes(a) + radius * identity));
  }

  Matrix value;
  Matrix bound;
};
} // namespace

std::optional<RealSpectrum> real_spectrum(const Matrix &matrix)
{
  // A double eigenvalue without two eigenvectors splits by the root of the rounding, about 1e-8.
  const double resolution = 1e-6;
  std::vector<Complex> all = eigenvalues(to_complex(matrix));
  std::sort(all.begin(), all.end(), [](Complex a, Complex b) { return a.real() < b.real(); });
  const double radius = std::max(std::abs(all.front()), std::abs(all.back()));
  const std::size_t size = matrix.rows();

  RealSpectrum spectrum{{}, Matrix(size, size)};
  for (const Complex &value : all)
  {
    if (std::abs(value.imag()) > resolution * radius)
      return std::nullopt;
    if (spectrum.values.empty() || value.real() - spectrum.values.back() > resolution * radius)
      spectrum.values.push_back(std::abs(value) < 1e-14 * radius ? 0 : value.real());
  }

  // The matrix is diagonalisable if the polynomial with these simple roots annihilates it.
  Product minimal(size);
  for (const double root : spectrum.values)
    minimal.include(matrix, root, radius > 0 ? radius : 1, radius);
  if (without_rounding(minimal.value, minimal.bound, resolution).max_norm() > 0)
    return std::nullopt;

  // Lagrange interpolation of |x| at the eigenvalues.
  Product absolute(size);
  absolute.value = absolute.bound = Matrix(size, size);
  for (const double value : spectrum.values)
  {
    Product projector(size);
    for (const double root : spectrum.values)
      if (root != value)
        projector.include(matrix, root, value - root, radius);
    absolute.value.add(projector.value, std::abs(value));
    absolute.bound.add(projector.bound, std::abs(value));
  }
  // A few roundings. Exact zeros keep the flux sparse.
  spectrum.absolute = without_rounding(absolute.value, absolute.bound, 1e-15);
  return spectrum;
}
} // namespace ridg::internal
