#pragma once

#include <ridg/numerics/dense.h>
#include <ridg/numerics/multi_index.h>

namespace ridg::internal
{
/// A level set on the unit cube of 0 to 3 dimensions, in powers of 2 x - 1.
class CellPolynomial
{
public:
  /// `to_powers` takes the values at the nodes along one direction to coefficients.
  CellPolynomial(unsigned int dim, const Matrix &to_powers, std::vector<double> values);

  double at(const Coordinates &point) const;
  CellPolynomial derivative(unsigned int k) const;
  /// The same function on the unit cube that stands for a box within this one.
  CellPolynomial on_box(const Coordinates &low, const Coordinates &size) const;
  /// With one dimension less.
  CellPolynomial on_plane(unsigned int k, double place) const;

  /// The largest curvature, to within a factor of sqrt(2), of its level surface through a point.
  double curvature(const Coordinates &point) const;

  /// A bound on how far it is from its value at the centre.
  double spread() const;
  /// 1 or -1 if that bound shows it to have one sign, but for rounding. Otherwise 0.
  int sign() const;
  bool is_linear() const;
  bool is_monotone() const;
  /// 1 or -1 if it is a multiple of the other with that sign. Otherwise 0.
  int sign_against(const CellPolynomial &other) const;

  unsigned int dim;

private:
  /// Multiplies the lines along a direction by a matrix.
  void transform(unsigned int k, const Matrix &matrix);
  void drop_rounding();
  double coefficient(const Index &powers) const
  {
    return is_within(powers, extent) ? coefficients[flatten(powers, extent)] : 0;
  }

  Index extent;
  std::vector<double> coefficients;
};
} // namespace ridg::internal
