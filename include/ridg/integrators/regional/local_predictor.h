#pragma once

#include <ridg/integrators/regional/cell_residual.h>
#include <ridg/integrators/regional/predictor.h>

namespace ridg::internal
{
/// LIDG's predictor (Gassner and others, 2011): Picard iteration on each cell alone, which gains an
/// order per pass.
class LocalPredictor : public Predictor
{
public:
  LocalPredictor(const NodalStep &step, const Survey &survey);

  Mask predict(const Batch &batch, const State &state, Vec *prediction) override;

private:
  /// Sets `weights`, so that a system's variables count alike whatever their units.
  Tolerance weigh_variables(const Patch &cell);

  /// Returns the lanes that do not converge.
  Mask solve_cell(Mask is_active, Tolerance &tolerance, unsigned int n_filled);

  const NodalStep &step;
  const Discretization &shared;
  const Survey &survey;
  CellResidual residual;
  Locator centre;
  std::vector<double> instant;
  PointState weights;
  LineMatrix inverse_in_time;
  std::vector<Vec> old_state;
  std::vector<Vec> values;
  std::vector<Vec> correction;
};
} // namespace ridg::internal
