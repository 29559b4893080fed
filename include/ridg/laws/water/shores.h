#pragma once

#include <ridg/laws/water/terrain.h>
#include <ridg/laws/water/water_form.h>
#include <ridg/limiter/limiter_rules.h>

namespace ridg::internal
{
/// Wetting and drying. A dry cell is idle, and costs nothing until water comes near. A
/// cell that is partly dry, lies next to a dry one, or is so shallow that friction is stiff, counts
/// as rough, and so takes the subcells.
class Shores : public LimiterRules
{
public:
  /// `terrain` is null for a flat bed.
  Shores(const Space &space, const Problem &problem, const WaterForm &form,
         std::shared_ptr<const Terrain> terrain);

  void classify(const State &state, double deepest, double step_size, CellFlags &rough) override;
  /// Flags the cells that have turned shallow.
  void review(const State &old_state, double step_size, State &state, Ledger &ledger,
              CellFlags &rough) override;

  /// The subcells get the true bed, under the same surface.
  void prepare(const Offsets &cells, const std::array<Vec, 2> &allowed, Vec *record,
               Vec *scratch) const override;
  /// Tiles differ a little on the flux between them. Where a sink has emptied a cell, it makes up
  /// for that.
  void revise_sources(unsigned int cell, double *record, Ledger &ledger) const override;
  Mask repair(const std::array<PointState, 2> &reached, const std::array<Vec, 2> &allowed,
              const SubcellWeights &weights, Vec *record, Vec *scratch) const override;
  /// Gives the fit of a cell that is partly dry a positive depth and one velocity.
  bool flatten(double *cell) const override;

private:
  void lay_on_bed(const Offsets &cells, Vec *record, Vec *scratch) const;
  /// Takes what negative depths lack from the rest of the cell, and keeps the velocities within the
  /// lowest and the highest ones, if those are given. Returns the lanes whose mean is negative.
  Mask fill_hollows(const SubcellWeights &weights, Vec *record,
                    const std::array<PointState, 2> *range) const;
  /// A bound on how far the depth falls below its mean.
  double dip(const double *cell) const;
  void flag_shallow_cells(const State &state, double share, double step_size, CellFlags &rough);

  const WaterForm &form;
  std::shared_ptr<const Terrain> terrain;
  std::vector<double> mode_bounds;
  CellFlags is_fed;              ///< the cells that a source or inflow may wet
  std::vector<double> roughness; ///< the largest in each owned cell
};
} // namespace ridg::internal
