#include <ridg/integrators/region_line.h>

namespace ridg::internal
{
RegionLine::RegionLine(const LinearFlux &flux, const Legendre &legendre, const int n_kept,
                       const bool has_rim)
{
  const auto rim = [&](const unsigned int side)
  { return has_rim && flux.from[side].max_norm() > 0 ? 1 : 0; };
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

  Matrix interior = -1.0 * kronecker(Matrix::identity(n_cells), legendre.gradient);
  interior.add(trace(0, 0) * trace(0, 0).transposed(), -1.0);
  interior.add(trace(n_cells - 1, 1) * trace(n_cells - 1, 1).transposed());
  derivative = kronecker(flux.jacobian(), interior);
  for (int cell = 1; cell < n_cells; ++cell)
  {
    const Matrix lift = trace(cell - 1, 1) - trace(cell, 0);
    derivative.add(kronecker(flux.from[0], lift * trace(cell - 1, 1).transposed()));
    derivative.add(kronecker(flux.from[1], lift * trace(cell, 0).transposed()));
  }
}
} // namespace ridg::internal
