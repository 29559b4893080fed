#pragma once

#include <ridg/limiter/shock_guard.h>
#include <ridg/limiter/subcell_rules.h>

namespace ridg::internal
{
/// The first half of the SubcellOperator's sub-step: the states on the subcells' faces, and their
/// change d.
class SubcellReconstruction
{
public:
  SubcellReconstruction(SubcellWorkspace &work, SubcellRules &rules);

  /// From the padded values along k. A face lies `reach` times the slope from the centre, and
  /// `shares` is ShockGuard::slope_shares().
  void reconstruct(unsigned int k, const Vec &reach, double steepness, const Vec *shares);
  /// Turns the states into conserved ones, and finds `change`.
  void predict(const SubcellGroup &group, const Vec *record, const SubStep &step);

  std::vector<Vec> change;
  /// Where there may be a vacuum, `change` leaves out what sources take of the first variable.
  std::vector<Vec> loss;

private:
  void steepen_contacts(unsigned int k, const Vec &reach);
  void widen_ranges(unsigned int k);
  void find_change(const SubcellGroup &group, double duration);
  void bound_scalar_faces(const Vec *record);
  void drop_inadmissible_faces(const Vec *record);

  SubcellWorkspace &work;
  const Subcells &subcells;
  const Problem &problem;
  std::size_t m;
  std::size_t side;
  std::size_t count;
  SubcellRules &rules;
  Locator high_locator;                   ///< since a locator holds one set of points at a time
  std::array<std::vector<Vec>, 2> ranges; ///< of a scalar around each subcell
};
} // namespace ridg::internal
