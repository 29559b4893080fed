#pragma once

#include <ridg/numerics/dense.h>

#include <vector>

namespace ridg::internal
{
constexpr unsigned int max_runge_kutta_order = 5;

/// An explicit Runge-Kutta scheme: the SSP schemes of Shu and Osher (1988) for orders 1 to 3, the
/// classical one for order 4, and that of Dormand and Prince (1980) for order 5.
struct ButcherTableau
{
  explicit ButcherTableau(unsigned int order);

  unsigned int n_stages() const { return rows.size() - 1; }

  /// The fraction of the step at which a stage is evaluated.
  double time(unsigned int stage) const;

  /// The factor by which a step multiplies the solution of q' = (z / dt) q.
  Complex amplification(Complex z) const;

  /// Entry i is (A^power 1)_i, with the last row of A that of the new state.
  std::vector<double> row_sums_of_power(unsigned int power) const;

  /// Row i weighs the earlier stages' rates for stage i. The last row gives the new state.
  std::vector<std::vector<double>> rows;
};
} // namespace ridg::internal
