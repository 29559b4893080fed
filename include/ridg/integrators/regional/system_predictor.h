#pragma once

#include <ridg/integrators/patch_operator.h>
#include <ridg/integrators/regional/predictor.h>
#include <ridg/numerics/anderson.h>
#include <ridg/numerics/factored_inverse.h>

namespace ridg::internal
{
/// RIDG's predictor for a system, whose waves have no upwind order. It iterates on the whole region
/// with Anderson acceleration and an approximate inverse on each cell. That gains only a digit in
/// three or four passes, so it starts from explicit sub-steps on the region, which are as close to
/// the solution as the discretisation error.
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
  void freeze_operator();
  void find_correction(Vec *correction);
  Vec size_in_tile(const Batch &batch, const Vec *correction) const;

  const NodalStep &step;
  const Discretization &shared;
  const NodalBasis &basis;
  Index largest_region;
  PatchOperator spatial;
  Locator centre_locator;
  FactoredInverse inverse;
  Anderson anderson;

  Patch region;
  Index rim{}; ///< the tile's place in the region
  PerComponent scales{};

  std::vector<Vec> old_state;
  std::vector<Vec> values;
  std::array<std::vector<Vec>, 4> registers;
  std::vector<Vec> scratch;
  std::vector<double> stage_time;
};
} // namespace ridg::internal
