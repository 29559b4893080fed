#pragma once

#include <ridg/numerics/dense.h>

#include <optional>

namespace ridg::internal
{
/// Of a matrix that has real eigenvalues and a full set of eigenvectors.
struct RealSpectrum
{
  std::vector<double> values; ///< distinct, in ascending order
  Matrix absolute;            ///< the matrix with each eigenvalue replaced by its magnitude
};

/// Empty if the matrix is not diagonalisable over the reals. The verdict does not depend on how the
/// variables are scaled.
std::optional<RealSpectrum> real_spectrum(const Matrix &matrix);
} // namespace ridg::internal
