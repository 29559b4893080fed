#include <ridg/integrators/stencil/region_line.h>

namespace ridg::internal
{
RegionLine::RegionLine(const LinearFlux &flux, const Legendre &legendre, const int n_kept,
                       const bool has_rim, const std::array<bool, 2> &ends)
{
  const auto rim = [&](const unsigned int side)
  { return has_rim && !ends[side] && flux.from[side].max_norm() > 0 ? 1 : 0; };
  first_cell = -rim(0);
  n_cells = rim(0) + n_kept + rim(1);

  const std::size_t n = legendre.gradient.rows();
  const std::size_t size = n * n_cells;
  const auto trace = [&](const int cell, const unsigned int side)
  {
    Matrix column(size, 1);
    column.add(legendre.end[side], 1.0, n * cell, 0);
    return column;
  };

  derivative = Matrix(flux.from[0].rows() * size, flux.from[0].rows() * size);
  Matrix bound = derivative;
  const auto add = [&](const Matrix &by_component, const Matrix &by_mode)
  {
    const Matrix term = kronecker(by_component, by_mode);
    derivative.add(term);
    bound.add(magnitudes(term));
  };

  add(flux.jacobian(), kronecker(-1.0 * Matrix::identity(n_cells), legendre.gradient));
  for (unsigned int side = 0; side < 2; ++side)
  {
    const Matrix outer = trace(side == 0 ? 0 : n_cells - 1, side);
    const Matrix by_inside = ends[side] ? flux.at_boundary(side) : flux.jacobian();
    add(by_inside, (side == 0 ? -1.0 : 1.0) * outer * outer.transposed());
  }
  for (int cell = 1; cell < n_cells; ++cell)
  {
    const Matrix lift = trace(cell - 1, 1) - trace(cell, 0);
    add(flux.from[0], lift * trace(cell - 1, 1).transposed());
    add(flux.from[1], lift * trace(cell, 0).transposed());
  }

  // With exact zeros a rim cell stays triangular through the solve. Its extrapolation would amplify
  // rounding in their place by up to a million per direction.
  derivative = without_rounding(derivative, bound, 1e-14);
}
} // namespace ridg::internal
