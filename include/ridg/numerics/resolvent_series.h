#pragma once

#include <ridg/numerics/line_sum.h>

namespace ridg::internal
{
/// Solves (T + L) x = e_0 b, where T acts in time and L is a sum of line operators that, for a
/// system, do not commute. With a shift c that makes I - L / c a nearly stable Euler step,
///
///     (T + L)^-1 = sum over k of c^k (T + c)^-(k + 1) (I - L / c)^k,
///
/// so that the solve needs nothing but products with the sparse L.
class ResolventSeries
{
public:
  /// Adds `factor` times an unknown, contracted in time with one column of weights, to a result.
  struct Pick
  {
    std::size_t unknown;
    unsigned int time_column;
    double factor;
    std::size_t result;
  };

  ResolventSeries(LineSum in_space, Matrix in_time, double shift);

  /// Each lane has a right side of its own.
  std::vector<Vec> solve(const std::vector<Vec> &right_side, const Matrix &time_weights,
                         const std::vector<Pick> &picks, std::size_t n_results) const;

private:
  bool sum(std::vector<Vec> power, const Matrix &time_weights, const std::vector<Pick> &picks,
           double c, std::vector<Vec> &result) const;

  LineSum in_space;
  Matrix in_time;
  double shift;
};
} // namespace ridg::internal
