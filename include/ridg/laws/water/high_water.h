#pragma once

#include <ridg/analysis/diagnostics.h>

namespace ridg::internal
{
/// The greatest depth so far on the subcells of each owned cell, from the states that it is shown.
class HighWater : public Diagnostics
{
public:
  explicit HighWater(const Space &space);

  void track(const Solution &solution) override;
  double shown(std::size_t /*quantity*/, const std::size_t cell, const std::size_t subcell,
               const double depth) const override
  {
    return std::max(tracked[cell * subcells.count + subcell], depth);
  }

private:
  const Space &space;
  Subcells subcells;
  std::vector<Vec> polynomial;
  std::vector<Vec> samples;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
