#include <ridg/numerics/legendre.h>
#include <ridg/numerics/line_delta.h>

#include <cmath>

namespace ridg::internal
{
/// The g with the least sum of (g_i / scale_i)^2 among those that have the delta's moments, B g =
/// b. That is g = S B^T (B S B^T)^-1 b, with the squared scales in S.
Matrix line_delta(const double place, const unsigned int n_cells, const unsigned int degree)
{
  // Empirical, from the near fields of dipoles and moments. Each degree costs more than the one
  // before, and the highest is the last resort.
  const double scale_per_degree = 0.15;
  const double scale_of_highest = 0.01;
  const unsigned int n = degree + 1;
  // More moments from few cells would make it rough, and the scheme would dissipate most of what it
  // supplies.
  const unsigned int n_moments = n_cells >= 2 * delta_reach ? n + 2 : n;
  const GaussRule rule(n + n_moments);
  Matrix moments(n_moments, std::size_t{n_cells} * n);
  Matrix weighted(moments.columns(), n_moments);
  for (unsigned int cell = 0; cell < n_cells; ++cell)
  {
    std::vector<double> points = rule.points;
    for (double &point : points)
      point = (cell + point) / n_cells;
    const Matrix own = legendre_projection(n, rule) * legendre_values(n_moments, points);
    moments.add(own.transposed(), 1, 0, std::size_t{cell} * n);
    const double distance = std::max(std::abs(cell + 0.5 - place) - 0.5, 0.0);
    for (unsigned int mode = 0; mode < n; ++mode)
    {
      const double scale = (1 - distance / delta_reach) * std::pow(scale_per_degree, mode) *
                           (mode == degree ? scale_of_highest : 1);
      weighted.add(own.block(mode, 0, 1, n_moments), scale * scale, cell * n + mode, 0);
    }
  }
  const Matrix all = weighted * solve(moments * weighted,
                                      legendre_values(n_moments, {place / n_cells}).transposed());
  return {n_cells, n,
          [&](const std::size_t cell, const std::size_t mode) { return all(cell * n + mode, 0); }};
}
} // namespace ridg::internal
