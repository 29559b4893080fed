#pragma once

#include <ridg/integrators/scheme.h>

#include <vector>

namespace ridg::internal
{
/// A Runge-Kutta step of a linear law, as the polynomial P in z = h L that it applies. The mean
/// over the step, (P - 1) / z, is a product of short factors, which keeps its rounding small.
struct StagePolynomial
{
  static const StagePolynomial &classical(unsigned int order);

  std::size_t n_stages() const;

  /// It is stable for upwind DG while h times the spectral radius is at most this.
  double reach;
  /// The coefficients of each, from that of z on. The first would be 1.
  std::vector<std::vector<double>> factors;
};

struct SubStepping
{
  const StagePolynomial &polynomial;
  unsigned int count;
};

/// The fewest stages for a step that is `load` times the longest classical sub-step of an order.
/// Long polynomials have order 7, and reach 1.7 times as far per stage as that of order 4.
SubStepping fewest_stages(double load, unsigned int order, bool may_be_long);
} // namespace ridg::internal
