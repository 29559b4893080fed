#pragma once

#include <ridg/integrators/butcher.h>
#include <vector>

namespace ridg::internal
{
/// A Runge-Kutta scheme as updates of registers. Each row of the tableau sums its terms as the
/// stages produce them. Rows whose lives do not overlap share a register, so that the classical
/// scheme needs three. Register 0 holds the old state, and is never written.
struct StagePlan
{
  /// registers[target] = registers[base] + weight * rate
  struct Update
  {
    unsigned int target;
    unsigned int base;
    double weight;
  };

  struct Stage
  {
    unsigned int input; ///< the register that the rate is taken of
    double time;        ///< as a fraction of the step
    double weight;      ///< in the new state, and so in any mean over the step
    std::vector<Update> updates;

    /// The stage is the sum over k of taylor[k] dt^k times the solution's k-th derivative.
    std::vector<double> taylor;
  };

  explicit StagePlan(unsigned int order);

  std::vector<Stage> stages;
  unsigned int n_registers = 0;
  unsigned int result = 0; ///< the register of the new state
};
} // namespace ridg::internal
