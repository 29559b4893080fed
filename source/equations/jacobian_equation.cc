#include <ridg/equations/jacobian_equation.h>

namespace ridg::internal
{
namespace
{
/// Stored by columns. The excess keeps the starts of several in different sets of the cache.
using Square = std::array<Vec, max_components * max_components + 19>;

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
  // The trace of A^2 has the speeds' units whatever those of the variables, and keeps the powers in
  // range.
  Vec size(0.0);
  for (std::size_t i = 0; i < m; ++i)
    size += second[i * m + i];
  size = abs(size);
  const Vec scale = select(size == Vec(0.0), Vec(0.0), 1.0 / size);
  Square fourth;
  Square eighth;
  for (std::size_t i = 0; i < m * m; ++i)
    eighth[i] = scale * second[i];
  square(m, eighth, fourth);
  square(m, fourth, eighth);
  Vec trace(0.0);
  for (std::size_t j = 0; j < m; ++j)
    for (std::size_t i = 0; i < m; ++i)
      trace = fma(eighth[j * m + i], eighth[i * m + j], trace);
  return sqrt(size * sqrt(sqrt(sqrt(abs(trace)))));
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
    jacobian(direction, points.part(i, 1), state_at(m, state + i, points.count).data(),
             first.data());
    square(m, first, second);
    const Vec bound = speed_bound(m, second);

    // Shifted by that bound, all eigenvalues have one sign, and the outermost is the largest.
    for (const double sign : {-1.0, 1.0})
    {
      Square shifted;
      for (std::size_t j = 0; j < m * m; ++j)
        shifted[j] = second[j] + 2 * sign * bound * first[j];
      for (std::size_t j = 0; j < m; ++j)
        shifted[j * m + j] += bound * bound;
      (sign < 0 ? slowest : fastest)[i] = sign * (speed_bound(m, shifted) - bound);
    }

    // The flux's dissipation reaches up to the bound, and so must the speeds that set the step.
    const Vec largest = max(abs(slowest[i]), abs(fastest[i]));
    const Vec factor = select(largest == Vec(0.0), Vec(0.0), bound / largest);
    slowest[i] *= factor;
    fastest[i] *= factor;
  }
}

/// s P(A / s) (high - low), with A at the mean state and s its speed_bound(). This is the |A| of
/// Roe (1981), with an even polynomial P for |x| (Castro and Fernandez-Nieto, 2012). P touches |x|
/// from above at 0.15, 0.73 and 1. Its 0.07 at zero is an entropy fix, and too little to cost RIDG
/// its step.
PointState JacobianEquation::upwind_dissipation(const unsigned int direction, const Points &point,
                                                const PointState &low, const PointState &high) const
{
  constexpr std::array<double, 5> even_coefficients{0.0701263906107442, 3.7732635262455037,
                                                    -10.227380656482204, 13.552588215319084,
                                                    -6.1685974756931286};
  const std::size_t m = n_components();
  PointState sum;
  for (std::size_t c = 0; c < m; ++c)
    sum[c] = 0.5 * (low[c] + high[c]);
  Square first;
  Square second;
  jacobian(direction, point, sum.data(), first.data());
  square(m, first, second);
  const Vec speed = speed_bound(m, second);
  const Vec scale = select(speed == Vec(0.0), Vec(0.0), 1.0 / (speed * speed));

  std::fill_n(sum.begin(), m, Vec(0.0));
  for (std::size_t power = even_coefficients.size(); power-- > 0;)
  {
    PointState product;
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

/// s (high - low), where s is the largest |speed| on either side (Rusanov, 1961).
PointState JacobianEquation::rusanov_dissipation(const unsigned int direction, const Points &point,
                                                 const PointState &low,
                                                 const PointState &high) const
{
  std::array<Vec, 4> speeds;
  wave_speeds(direction, point, low.data(), &speeds[0], &speeds[1]);
  wave_speeds(direction, point, high.data(), &speeds[2], &speeds[3]);
  // The sum passes on a NaN, which marks an inadmissible state.
  const Vec speed = largest_magnitude(speeds.data(), speeds.size()) + 0.0 * (speeds[1] + speeds[3]);
  PointState result;
  for (std::size_t c = 0; c < n_components(); ++c)
    result[c] = speed * (high[c] - low[c]);
  return result;
}

/// Where the law itself jumps, so does the state, and it is the flux that is continuous. So the
/// penalty is on the flux's jump: (A / speed) (f_high - f_low), with the mean of the sides' A.
PointState JacobianEquation::jump_dissipation(const unsigned int direction, const Points &point,
                                              const std::array<PointState, 2> &states,
                                              const PointState &flux_jump) const
{
  const std::size_t m = n_components();
  std::array<Square, 3> matrices;
  for (const unsigned int side : {0, 1})
    jacobian(direction, point.on_side(side), states[side].data(), matrices[side].data());
  for (std::size_t i = 0; i < m * m; ++i)
    matrices[2][i] = 0.5 * (matrices[0][i] + matrices[1][i]);
  Vec speed(0.0);
  for (const Square &matrix : matrices)
  {
    Square second;
    square(m, matrix, second);
    speed = max(speed, speed_bound(m, second));
  }

  PointState result;
  for (std::size_t i = 0; i < m; ++i)
  {
    Vec sum(0.0);
    for (std::size_t j = 0; j < m; ++j)
      sum = fma(matrices[2][j * m + i], flux_jump[j], sum);
    result[i] = select(speed == Vec(0.0), Vec(0.0), sum / speed);
  }
  return result;
}

/// F = (f(low) + f(high) - dissipation) / 2. Arrays are ordered by component, then point.
void JacobianEquation::numerical_flux(const unsigned int direction, const Points &points,
                                      const Vec *low, const Vec *high, Vec *result) const
{
  const std::size_t m = n_components();
  flux(direction, points.on_side(0), low, result);
  for (std::size_t i = 0; i < points.count; ++i)
  {
    const auto left = state_at(m, low + i, points.count);
    const auto right = state_at(m, high + i, points.count);
    const Points point = points.part(i, 1);
    PointState right_flux;
    flux(direction, point.on_side(1), right.data(), right_flux.data());
    PointState dissipation = flux_kind == NumericalFlux::upwind
                                 ? upwind_dissipation(direction, point, left, right)
                                 : rusanov_dissipation(direction, point, left, right);
    if (const Mask jumps = coefficients_jump(point, coefficients.size); any(jumps))
    {
      PointState flux_jump;
      for (std::size_t c = 0; c < m; ++c)
        flux_jump[c] = right_flux[c] - result[c * points.count + i];
      const PointState at_jump = jump_dissipation(direction, point, {left, right}, flux_jump);
      for (std::size_t c = 0; c < m; ++c)
        dissipation[c] = select(jumps, at_jump[c], dissipation[c]);
    }
    for (std::size_t c = 0; c < m; ++c)
    {
      Vec &entry = result[c * points.count + i];
      entry = 0.5 * (entry + right_flux[c] - dissipation[c]);
    }
  }
}
} // namespace ridg::internal
