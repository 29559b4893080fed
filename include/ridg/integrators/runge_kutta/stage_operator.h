#pragma once

#include <ridg/integrators/nodal_operator.h>
#include <ridg/integrators/patch_ledger.h>
#include <ridg/integrators/runge_kutta/inflow_samples.h>
#include <ridg/integrators/runge_kutta/stage_update.h>

namespace ridg::internal
{
/// One Runge-Kutta stage of the NodalOperator on a patch, for RKDG and for RIDG's sub-steps. It
/// sweeps through the Runs, and updates the registers of each while its rate is in the cache. A run
/// hands its high faces' fluxes on to the next, so that the input may be among the registers that
/// are written. One per thread.
class StageOperator
{
public:
  using Registers = StageRegisters;

  /// What lies beyond an outer face. The lanes that are not given take the boundary's state if the
  /// patch has one there, and otherwise their own trace.
  struct Outside
  {
    const Vec *layer = nullptr;
    Mask is_given = no_lanes();
  };

  /// Adds up, with the stages' weights, what happens on the faces below one layer of cells.
  struct FaceMeans
  {
    int layer = -1;                       ///< none, or from 1 to the extent less 1
    std::array<std::vector<Vec>, 3> sums; ///< the low state, the high state and the flux
  };

  /// The optional parts of the work.
  struct Extras
  {
    std::array<Outside, max_faces> outside;
    std::array<FaceMeans, max_faces> means;
    PatchLedger *ledger = nullptr;
    std::vector<Mask> frozen;      ///< by cell, if any is: these keep their state
    bool freezes_failures = false; ///< whether a cell whose rate is not finite joins them
  };

  explicit StageOperator(const Discretization &discretization);

  void set_step_size(const double size) { terms.set_step_size(size); }

  /// Sets `extras.frozen` from the flags of a patch's cells, which may be null. Missing cells
  /// freeze too.
  void freeze(const Runs &runs, const CellFlags *flags, const std::vector<Offsets> &cells);

  /// The stage belongs to a sub-step that is `share` of the time over which means are taken.
  void apply(Runs &runs, const StagePlan::Stage &stage, double time, double share,
             const InflowSamples &inflow, const Registers &registers);

  /// All stages of sub-step `number` out of `count`, which leave the new values in the first
  /// register.
  /// It calls `prepare(input)` before each.
  template <typename Prepare>
  void take_sub_step(Runs &runs, const StagePlan &plan, const Step &step, const unsigned int number,
                     const unsigned int count, InflowSamples &inflow, Registers &registers,
                     const Prepare &prepare)
  {
    const double share = 1.0 / count;
    for (const StagePlan::Stage &next : plan.stages)
    {
      prepare(registers[next.input]);
      inflow.select(next, number * share, share);
      apply(runs, next, step.time_at((number + next.time) * share), share, inflow, registers);
    }
    std::swap(registers[0], registers[plan.result]);
  }

  /// The traces on the low (0) or the high (1) side of a layer of cells across direction k.
  void trace(const Runs &runs, const Vec *values, unsigned int k, int layer, unsigned int side,
             Vec *result) const;

  Extras extras;
  Locator locator; ///< for the boundary

private:
  /// Some cells out of an array on a run, or on its faces.
  template <typename Value>
  struct Cells
  {
    Value *data;
    unsigned int length;
    unsigned int first = 0;
  };

  /// What apply() was called with.
  struct Sweep
  {
    Runs &runs;
    const Vec *values;
    double time;
    double weight;
    double share;
    const InflowSamples &inflow;
  };

  void contract(unsigned int k, const double *row, Cells<const Vec> from, unsigned int count,
                Cells<Vec> to) const;
  void copy(Cells<const Vec> from, unsigned int count, Cells<Vec> to) const;
  void find_outer_states(const Sweep &sweep, const Run &run, unsigned int face, Vec *inside,
                         Vec *outside);
  void find_low_flux(const Sweep &sweep, std::size_t r, unsigned int k, Vec *result);
  void find_high_fluxes(const Sweep &sweep, std::size_t r, unsigned int k, Vec *result);
  void add_to_means(const Sweep &sweep, const Run &run, unsigned int k, const Vec *fluxes);
  void hold_frozen_cells(const Run &run);

  const Discretization &shared;
  const NodalBasis &basis;
  std::size_t m;
  NodalOperator terms;
  std::vector<double> instant;
  std::vector<Vec> rate;
  std::vector<Vec> flux;
  std::vector<Vec> scratch;
  std::array<std::vector<Vec>, 2> face_states;
  std::array<std::vector<Vec>, 2> edge_states;
  std::array<std::array<std::vector<Vec>, 2>, max_dimension>
      face_fluxes; ///< below even and odd layers
};
} // namespace ridg::internal
