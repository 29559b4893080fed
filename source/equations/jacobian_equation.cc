#include <ridg/equations/jacobian_equation.h>

namespace ridg::internal
{
namespace
{
/// Stored by columns.
using Square = std::array<Vec, max_components * max_components>;

void square(const std::size_t m, const Square &a, Square &result)
{
  for (std::size_t j = 0; j < m; ++j)
    for (std::size_t i = 0; i < m; ++i)
    {
      Vec sum(0.0);
      for (std::size_t l = 0; l < m; ++l)
        sum = fma(a[l * m + i], a[j * m + l], sum);
      result[j * m + i] = sum;
    }
}

/// The 16th root of the trace of A^16, given A^2. For real eigenvalues it exceeds the largest
/// magnitude by at most the 16th root of their number: 4 % for two of equal size.
Vec speed_bound(const std::size_t m, const Square &second)
{
  Square fourth;
  Square eighth;
  square(m, second, fourth);
  square(m, fourth, eighth);
  Vec trace(0.0);
  for (std::size_t j = 0; j < m; ++j)
    for (std::size_t i = 0; i < m; ++i)
      trace = fma(eighth[j * m + i], eighth[i * m + j], trace);
  return sqrt(sqrt(sqrt(sqrt(abs(trace)))));
}

template <typename Values>
Values at_point(const std::size_t m, const Vec *first, const std::size_t stride)
{
  Values values;
  for (std::size_t c = 0; c < m; ++c)
    values[c] = first[c * stride];
  return values;
}
} // namespace

void JacobianEquation::wave_speeds(const unsigned int direction, const Points &points,
                                   const Vec *state, Vec *slowest, Vec *fastest) const
{
  const std::size_t m = n_components();
  for (std::size_t i = 0; i < points.count; ++i)
  {
    Square first;
    Square second;
    jacobian(direction, at_point<Values>(m, state + i, points.count).data(), first.data());
    square(m, first, second);
    fastest[i] = speed_bound(m, second);
    slowest[i] = -fastest[i];
  }
}

/// Roe's |A| (high - low) at the mean state, with a polynomial for |x| as in the schemes of Castro
/// and Fernandez-Nieto (2012). It touches |x| from above at 0.15, 0.73 and 1. Its 0.07 at zero is
/// an entropy fix, and too little to cost RIDG its step.
JacobianEquation::Values JacobianEquation::upwind_dissipation(const unsigned int direction,
                                                              const Values &low,
                                                              const Values &high) const
{
  constexpr std::array<double, 5> even_coefficients{0.0701263906107442, 3.7732635262455037,
                                                    -10.227380656482204, 13.552588215319084,
                                                    -6.1685974756931286};
  const std::size_t m = n_components();
  Values sum;
  for (std::size_t c = 0; c < m; ++c)
    sum[c] = 0.5 * (low[c] + high[c]);
  Square first;
  Square second;
  jacobian(direction, sum.data(), first.data());
  square(m, first, second);
  const Vec speed = speed_bound(m, second);
  const Vec scale = select(speed == Vec(0.0), Vec(0.0), 1.0 / (speed * speed));

  std::fill_n(sum.begin(), m, Vec(0.0));
  for (std::size_t power = even_coefficients.size(); power-- > 0;)
  {
    Values product;
    for (std::size_t i = 0; i < m; ++i)
    {
      product[i] = 0.0;
      for (std::size_t j = 0; j < m; ++j)
        product[i] = fma(second[j * m + i], sum[j], product[i]);
    }
    for (std::size_t c = 0; c < m; ++c)
      sum[c] = scale * product[c] + even_coefficients[power] * speed * (high[c] - low[c]);
  }
  return sum;
}

JacobianEquation::Values JacobianEquation::rusanov_dissipation(const unsigned int direction,
                                                               const Values &low,
                                                               const Values &high) const
{
  std::array<Vec, 4> speeds;
  wave_speeds(direction, 1, low.data(), &speeds[0], &speeds[1]);
  wave_speeds(direction, 1, high.data(), &speeds[2], &speeds[3]);
  // The sum passes on a NaN, which marks an inadmissible state.
  const Vec speed = largest_magnitude(speeds.data(), speeds.size()) + 0.0 * (speeds[1] + speeds[3]);
  Values result;
  for (std::size_t c = 0; c < n_components(); ++c)
    result[c] = speed * (high[c] - low[c]);
  return result;
}

void JacobianEquation::numerical_flux(const unsigned int direction, const Points &points,
                                      const Vec *low, const Vec *high, Vec *result) const
{
  const std::size_t m = n_components();
  flux(direction, points, low, result);
  for (std::size_t i = 0; i < points.count; ++i)
  {
    const auto left = at_point<Values>(m, low + i, points.count);
    const auto right = at_point<Values>(m, high + i, points.count);
    Values right_flux;
    flux(direction, 1, right.data(), right_flux.data());
    const Values dissipation = flux_kind == NumericalFlux::upwind
                                   ? upwind_dissipation(direction, left, right)
                                   : rusanov_dissipation(direction, left, right);
    for (std::size_t c = 0; c < m; ++c)
    {
      Vec &entry = result[c * points.count + i];
      entry = 0.5 * (entry + right_flux[c] - dissipation[c]);
    }
  }
}
} // namespace ridg::internal
