#include <ridg/numerics/legendre.h>

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
GaussRule::GaussRule(const unsigned int n_points) : points(n_points), weights(n_points)
{
  const int n = static_cast<int>(n_points);
  const std::vector<long double> zeros = boost::math::legendre_p_zeros<long double>(n);
  for (std::size_t i = 0; i < zeros.size(); ++i)
  {
    const long double x = zeros[i];
    const long double slope = boost::math::legendre_p_prime(n, x);
    const std::size_t above = n_points / 2 + i;
    const std::size_t below = n_points - 1 - above;
    points[above] = static_cast<double>((1 + x) / 2);
    points[below] = static_cast<double>((1 - x) / 2);
    weights[above] = weights[below] = static_cast<double>(1 / ((1 - x * x) * slope * slope));
  }
}

Matrix legendre_values(const unsigned int n_modes, const std::vector<double> &points)
{
  return {points.size(), n_modes,
          [&](const std::size_t i, const std::size_t j)
          {
            const long double x = std::clamp(2.0L * points[i] - 1, -1.0L, 1.0L);
            return static_cast<double>(std::sqrt(2.0L * j + 1) *
                                       boost::math::legendre_p(static_cast<int>(j), x));
          }};
}

Matrix legendre_projection(const unsigned int n_modes, const GaussRule &rule)
{
  const Matrix values = legendre_values(n_modes, rule.points);
  return {n_modes, rule.points.size(),
          [&](std::size_t j, std::size_t i) { return rule.weights[i] * values(i, j); }};
}

Legendre::Legendre(const unsigned int n_modes)
    : gradient(n_modes, n_modes,
               [](const std::size_t i, const std::size_t j)
               {
                 const auto norms = static_cast<double>((2 * i + 1) * (2 * j + 1));
                 return j < i && (i + j) % 2 == 1 ? 2 * std::sqrt(norms) : 0.0;
               }),
      end{legendre_values(n_modes, {0.0}).transposed(),
          legendre_values(n_modes, {1.0}).transposed()}
{
}

Matrix Legendre::upwind_derivative() const
{
  return end[1] * end[1].transposed() - gradient;
}
} // namespace ridg::internal
