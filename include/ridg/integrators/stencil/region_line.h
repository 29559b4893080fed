#pragma once

#include <ridg/equations/linear_flux.h>
#include <ridg/mesh/box.h>
#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
/// A region of a constant-coefficient problem, seen along one direction. The region's spatial
/// operator is the sum of its lines' operators.
struct RegionLine
{
  /// The line through `n_kept` cells, with a rim cell on each side from which a wave arrives if
  /// `has_rim` is set. Outer faces take the interior flux, except at an end on the boundary.
  RegionLine(const LinearFlux &flux, const Legendre &legendre, int n_kept, bool has_rim,
             const std::array<bool, 2> &ends = {});

  int first_cell = 0; ///< relative to the first kept cell
  int n_cells = 0;
  Matrix derivative; ///< dq/dtau = -derivative * q; ordered by component, then cell, then mode
};
} // namespace ridg::internal
