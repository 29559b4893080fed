#pragma once

#include <ridg/integrators/cfl_limits.h>
#include <ridg/integrators/regional/surface_fluxes.h>
#include <ridg/integrators/runge_kutta/stage_operator.h>
#include <ridg/mesh/split_region.h>

namespace ridg::internal
{
/// Advances one region over a step in Runge-Kutta sub-steps. All means over the step take the
/// stages' own weights, so that inside the tile RIDG's corrector gives just what the sub-steps
/// gave. One per thread.
class RegionStepper
{
public:
  /// Where the results go.
  struct Output
  {
    State &changes;
    Ledger &ledger;
    SurfaceFluxes &surfaces;
  };

  explicit RegionStepper(const Discretization &discretization);

  /// Returns false if the result is not finite or has run away. With a limiter, the cells at fault
  /// are left to that.
  bool advance(std::size_t tile, const State &state, const Step &step, unsigned int n_sub_steps,
               const Output &output);

private:
  void place(const Tile &tile, const CellFlags *cut_off);
  void connect_lanes(const Vec *values);

  bool take_sub_steps(const State &state, const Step &step, unsigned int n_sub_steps,
                      const Output &output);
  void publish(std::size_t tile, unsigned int face, const Step &step, SurfaceFluxes &surfaces);
  void flag_failures(const Tile &tile, const Step &step, State &changes) const;

  const Discretization &shared;
  SubStepRule rule;
  StagePlan plan;
  StageOperator stage;
  Runs runs;
  InflowSamples inflow;
  std::optional<SplitRegion> region;
  std::array<SplitRegion::Neighbors, max_faces> neighbors;
  std::vector<Offsets> cells;           ///< the local cells at each place of the patch
  std::vector<unsigned int> tile_lanes; ///< a bit for each of those that lies in the tile
  std::vector<Vec> values;              ///< the old state, and then the registers
  PatchLedger ledger;
  std::array<std::vector<Vec>, max_faces> beyond;
  std::array<std::vector<Vec>, 2> traces;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
