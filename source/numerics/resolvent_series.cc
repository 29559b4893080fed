#include <ridg/numerics/resolvent_series.h>

#include <ridg/base/errors.h>

#include <algorithm>

namespace ridg::internal
{
ResolventSeries::ResolventSeries(LineSum in_space, Matrix in_time, const double shift)
    : in_space(std::move(in_space)), in_time(std::move(in_time)), shift(shift)
{
}

/// Term k is the product of `coefficients` = c^k (T + c)^-(k + 1) e_0 in time and
/// `power` = (I - L / c)^k b in space. Only the picks of it are summed. Returns false if the terms
/// do not die out.
bool ResolventSeries::sum(std::vector<Vec> power, const Matrix &time_weights,
                          const std::vector<Pick> &picks, const double c,
                          std::vector<Vec> &result) const
{
  const std::size_t n = in_time.rows();
  const Matrix ratio = internal::solve(in_time + c * Matrix::identity(n), c * Matrix::identity(n));
  const Matrix weight_rows = time_weights.transposed();
  Matrix coefficients = (1 / c) * ratio.block(0, 0, n, 1);
  std::fill(result.begin(), result.end(), Vec(0.0));
  std::vector<Vec> next(power.size());
  double first_term = 0;
  // T's eigenvalues have real parts of 1 or more, so that the coefficients fall by about 1 / e in c
  // terms or faster. After 60 c they are well below `converged`.
  const double most_terms = 60 * c;
  const double converged = 1e-15;
  const double diverged = 1e15; // such terms leave no digit of the sum
  // Variables may differ in their units, and all have some size only after a few terms.
  const unsigned int early_terms = 8;
  // Two terms share a pass over the picks.
  for (unsigned int k = 0; k < most_terms; k += 2)
  {
    in_space.euler_step(-1 / c, power, next);
    const Matrix next_coefficients = ratio * coefficients;
    const Matrix weights = weight_rows * coefficients;
    const Matrix next_weights = weight_rows * next_coefficients;
    Vec largest(0.0);
    for (const auto &[unknown, column, factor, number] : picks)
    {
      largest = max(largest, abs(power[unknown]) + abs(next[unknown]));
      result[number] +=
          factor * (weights(column, 0) * power[unknown] + next_weights(column, 0) * next[unknown]);
    }
    // The highest modes of a rim cell grow far more, but bear on the result only through the picks.
    const double term = coefficients.max_norm() * largest_lane(largest);
    first_term = k <= early_terms ? std::max(first_term, term) : first_term;
    if (k >= early_terms && (term <= converged * first_term || term > diverged * first_term))
      return term <= first_term;
    in_space.euler_step(-1 / c, next, power);
    coefficients = ratio * next_coefficients;
  }
  return false;
}

std::vector<Vec> ResolventSeries::solve(const std::vector<Vec> &right_side,
                                        const Matrix &time_weights, const std::vector<Pick> &picks,
                                        const std::size_t n_results) const
{
  std::vector<Vec> result(n_results);
  // A larger shift is a shorter Euler step: more stable, but with more terms.
  for (const double factor : {1, 2, 4, 16})
    if (sum(right_side, time_weights, picks, factor * shift, result))
      return result;
  throw RunError("the regional problem cannot be solved at this step size. Lower the CFL number.");
}
} // namespace ridg::internal
