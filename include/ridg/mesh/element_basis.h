#pragma once

#include <ridg/geometry/partition.h>
#include <ridg/numerics/modes.h>

namespace ridg::internal
{
/// The polynomials of a basis, made orthonormal on an element. Each keeps its place among the
/// Modes, and adds only those of no higher degree, so that the first is constant. Lengths are in
/// cells.
class ElementBasis
{
public:
  ElementBasis(const Modes &modes, const PointRule &rule);

  /// Entry (i, j) is function j at point i.
  Matrix values_at(const std::vector<Coordinates> &points) const
  {
    return legendre_at(points) * to_legendre;
  }

  /// Entry (i, j) is the integral of function i times the derivative of function j.
  std::array<Matrix, max_dimension> gradients;

private:
  Matrix legendre_at(const std::vector<Coordinates> &points) const;

  const Modes *modes;
  Coordinates low{};
  Coordinates size{1, 1, 1}; ///< of the box around the element
  Matrix to_legendre;
};

/// Each row times the root of its weight.
Matrix with_root_weights(Matrix values, const std::vector<double> &weights);
} // namespace ridg::internal
