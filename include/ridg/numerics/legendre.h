#pragma once

#include <ridg/numerics/dense.h>

#include <array>
#include <vector>

namespace ridg::internal
{
constexpr unsigned int max_degree = 9;

/// Gauss quadrature on [0, 1].
struct GaussRule
{
  explicit GaussRule(unsigned int n_points);

  std::vector<double> points;
  std::vector<double> weights;
};

/// Entry (i, j) is phi_j(points[i]), where phi_j is the orthonormal Legendre polynomial on [0, 1].
Matrix legendre_values(unsigned int n_modes, const std::vector<double> &points);

/// Takes values at the points of `rule` to the Legendre coefficients of their L2 projection.
Matrix legendre_projection(unsigned int n_modes, const GaussRule &rule);

/// The one-dimensional DG operators in the orthonormal Legendre basis on [0, 1].
struct Legendre
{
  explicit Legendre(unsigned int n_modes);

  /// The weak derivative with the inflow on the low side: end[1] end[1]^T - gradient. In time, it
  /// is the integration by parts forwards and back of Guthrey and Rossmanith (2019).
  Matrix upwind_derivative() const;

  Matrix gradient;           ///< (i, j): the integral of phi_i' phi_j
  std::array<Matrix, 2> end; ///< columns of phi_i(0) and of phi_i(1)
};
} // namespace ridg::internal
