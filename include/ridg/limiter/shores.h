#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/limiter/admissibility.h>
#include <ridg/limiter/terrain.h>

#include <optional>

namespace ridg::internal
{
/// Wetting and drying. A dry cell sits the step out, and costs nothing until water comes near. A
/// cell that is partly dry, lies next to a dry one, or is so shallow that friction is stiff, counts
/// as rough, and so takes the subcells.
class Shores
{
public:
  /// Collective.
  Shores(const Space &space, const Problem &problem);

  /// Before a step, with the detector's verdicts and the greatest mean depth. Needs the ghost
  /// cells.
  void classify(const State &state, double deepest, double step_size, CellFlags &rough);
  /// After it: returns the dry cells to their old state, and flags those that have turned shallow.
  void review(const State &old_state, double step_size, State &state, Ledger &ledger,
              CellFlags &rough);

  /// Subcells that were sampled from polynomials get the true bed, under the same surface.
  void lay_on_bed(const Offsets &cells, Vec *record, Vec *scratch) const;
  /// Takes what negative depths lack from the rest of the cell, and keeps the velocities within the
  /// lowest and the highest ones, if those are given. Returns the lanes whose mean is negative.
  Mask repair(Vec *record, const std::array<PointState, 2> *range) const;
  /// Gives the fit of a cell that is partly dry a positive depth and one velocity. Returns false
  /// for any other.
  bool flatten(double *cell) const;

  CellFlags dry;   ///< of all local cells
  double film = 0; ///< thinner water is at rest
  std::optional<Terrain> terrain;

private:
  /// A bound on how far the depth falls below its mean.
  double dip(const double *cell) const;
  void flag_shallow_cells(const State &state, double share, double step_size, CellFlags &rough);

  const Space &space;
  std::size_t count;
  std::vector<double> mode_bounds;
  CellFlags is_fed;              ///< the cells that a source or inflow may wet
  std::vector<double> roughness; ///< the largest in each owned cell
};
} // namespace ridg::internal
