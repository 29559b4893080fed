#pragma once

#include <ridg/integrators/regional/patch_operator.h>
#include <ridg/integrators/regional/predictor.h>
#include <ridg/integrators/runge_kutta/stage_update.h>

namespace ridg::internal
{
/// RIDG's implicit predictor for a system, whose waves have no upwind order. It iterates
///
///     w += (T + shift)^-1 (residual of w),
///
/// where T is the derivative in time, and the shift bounds the spatial operator. That is slow, so
/// it starts from explicit sub-steps, which are as close to the solution as the discretisation
/// error.
class SystemPredictor : public Predictor
{
public:
  explicit SystemPredictor(const NodalStep &step);

  std::uint8_t kind(const Tile &tile, const Bounds &region) const override;
  Mask predict(const Batch &batch, const State &state, Vec *prediction) override;

private:
  using PerComponent = std::array<Vec, max_components>;

  void load_region(const Batch &batch, const State &state);
  void guess_explicitly(const Batch &batch);
  void take_sub_step(const Batch &batch, double start, double fraction);
  void measure_scales(const Batch &batch);

  void find_correction(const LineMatrix &inverse);
  Vec size_in_tile(const Batch &batch) const;

  const NodalStep &step;
  const Discretization &shared;
  const NodalBasis &basis;
  Index largest_region;
  PatchOperator spatial;

  Patch region;
  Index rim{}; ///< the tile's place in the region
  PerComponent scales{};

  std::vector<Vec> old_state;
  std::vector<Vec> values;
  std::vector<Vec> correction;
  StagePlan plan;
  std::vector<std::vector<Vec>> registers;
  std::vector<Vec> rate;

  std::vector<double> stage_time;
};
} // namespace ridg::internal
