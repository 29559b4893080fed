#pragma once

#include <ridg/numerics/modes.h>

namespace ridg::internal
{
/// Products of Hermite polynomials up to a total degree. They are orthonormal under a Gaussian of
/// some width around the origin, and so stay well apart where monomials would not.
struct HermiteBasis
{
  HermiteBasis(unsigned int dim, unsigned int degree, double width);

  std::size_t size() const { return modes.size(); }
  /// Those of one variable.
  std::vector<double> line(double x) const;
  /// Entry (i, j) is polynomial j at point i.
  Matrix values_at(const std::vector<Coordinates> &points) const;
  /// The derivative of polynomial j along k is `second` times polynomial `first`.
  std::pair<std::size_t, double> derivative(std::size_t j, unsigned int k) const;

  Modes modes;
  double width;
};
} // namespace ridg::internal
