#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/limiter/admissibility.h>
#include <ridg/limiter/subcells.h>

namespace ridg::internal
{
/// How the limiter treats the cells of a law. This class has the general rules.
class LimiterRules
{
public:
  LimiterRules(const Space &space, const Problem &problem)
      : space(space), problem(problem), count(Subcells(space).count)
  {
  }
  LimiterRules(const LimiterRules &) = delete;
  LimiterRules &operator=(const LimiterRules &) = delete;
  virtual ~LimiterRules() = default;

  /// Before a step: may change the detector's verdicts, and sets `idle` and `negligible`. `scale`
  /// is the size of the first variable. Needs the ghost cells.
  virtual void classify(const State & /*state*/, double /*scale*/, double /*step_size*/,
                        CellFlags & /*rough*/)
  {
  }
  /// After it: returns the idle cells to their old state, and may flag more.
  virtual void review(const State & /*old_state*/, double /*step_size*/, State & /*state*/,
                      Ledger & /*ledger*/, CellFlags & /*rough*/)
  {
  }

  /// Makes subcells that were sampled from polynomials admissible, and brings a scalar within
  /// `allowed`. `scratch` holds a record.
  virtual void prepare(const Offsets & /*cells*/, const std::array<Vec, 2> &allowed, Vec *record,
                       Vec *scratch) const
  {
    repair_subcells(problem, {count}, allowed, record, scratch);
  }
  /// After a step: may correct what a cell's sources have done, now that its fluxes are settled.
  virtual void revise_sources(unsigned int /*cell*/, double * /*record*/, Ledger & /*ledger*/) const
  {
  }

  /// Like prepare() after a step, in which the physical variables have `reached` these extremes.
  /// Returns the lanes that cannot be mended.
  virtual Mask repair(const std::array<PointState, 2> & /*reached*/,
                      const std::array<Vec, 2> &allowed, const SubcellWeights &weights, Vec *record,
                      Vec *scratch) const
  {
    return repair_subcells(problem, weights, allowed, record, scratch);
  }
  /// Returns true if it has given a cell's polynomial its final form, which then is not scaled.
  virtual bool flatten(double * /*cell*/) const { return false; }

  CellFlags idle; ///< the local cells that sit the step out unless they are troubled; may be empty
  double negligible = 0; ///< a value of the first variable that counts as vacuum
  double rounding = 0;   ///< by which the ledger may take an empty cell below zero

protected:
  const Space &space;
  const Problem &problem;
  std::size_t count; ///< subcells per cell
};
} // namespace ridg::internal
