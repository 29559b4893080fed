#pragma once

#include <ridg/limiter/subcell_workspace.h>

namespace ridg::internal
{
/// Where a law departs from the general sub-step on subcells. The calls come in this order, and
/// work on the arrays of one thread.
class SubcellRules
{
public:
  SubcellRules() = default;
  SubcellRules(const SubcellRules &) = delete;
  SubcellRules &operator=(const SubcellRules &) = delete;
  virtual ~SubcellRules() = default;

  /// May change the ends of the padded values along k.
  virtual void extend(const SubcellGroup & /*group*/, unsigned int /*k*/) {}
  /// May change the physical states on the faces across k, which lie `reach` times a slope from the
  /// centre.
  virtual void adjust_slopes(unsigned int /*k*/, const Vec & /*reach*/) {}
  /// Whether predict() takes the place of the general half step and its check of the faces.
  virtual bool predicts() const { return false; }
  /// Moves the physical states on the faces on by `duration`.
  virtual void predict(const SubcellGroup & /*group*/, double /*duration*/) {}
  /// With a datum: adds the forces along k within the subcells, and the jumps on the faces between
  /// them, to a record. Clears those in `flux`.
  virtual void add_forces(unsigned int /*k*/, double /*courant*/, Vec * /*flux*/,
                          Vec * /*record*/) const
  {
  }
  /// May change the next level of a group, once it has all its fluxes.
  virtual void finish(SubcellGroups & /*groups*/, std::size_t /*g*/, const SubStep & /*step*/) {}

  /// Whether finish() can save a sub-step that fails even at first order.
  virtual bool has_last_resort() const { return false; }
};
} // namespace ridg::internal
