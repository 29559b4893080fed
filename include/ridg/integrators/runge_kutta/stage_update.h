#pragma once

#include <ridg/integrators/butcher.h>
#include <ridg/integrators/runge_kutta/stage_plan.h>
#include <ridg/numerics/simd.h>

#include <algorithm>

namespace ridg::internal
{
using StageRegisters = std::array<Vec *, max_runge_kutta_order + 2>;

/// Carries out a stage's updates with `share` times its rates, for `size` values from `first` on.
/// Two updates at a time read the rates once.
[[gnu::always_inline]] inline void update_registers(const StagePlan::Stage &stage, const Vec *rates,
                                                    const double share,
                                                    const StageRegisters &registers,
                                                    const std::size_t first, const std::size_t size)
{
  const std::vector<StagePlan::Update> &updates = stage.updates;
  for (std::size_t u = 0; u < updates.size(); u += 2)
  {
    const std::size_t v = std::min(u + 1, updates.size() - 1);
    const std::array<Vec, 2> weights{Vec(share * updates[u].weight),
                                     Vec(share * updates[v].weight)};
    const std::array<const Vec *, 2> bases{registers[updates[u].base] + first,
                                           registers[updates[v].base] + first};
    const std::array<Vec *, 2> targets{registers[updates[u].target] + first,
                                       registers[updates[v].target] + first};
    if (u == v)
      for (std::size_t i = 0; i < size; ++i)
        targets[0][i] = fma(weights[0], rates[i], bases[0][i]);
    else
      for (std::size_t i = 0; i < size; ++i)
      {
        const Vec second = fma(weights[1], rates[i], bases[1][i]);
        targets[0][i] = fma(weights[0], rates[i], bases[0][i]);
        targets[1][i] = second;
      }
  }
}
} // namespace ridg::internal
