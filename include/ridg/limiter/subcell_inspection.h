#pragma once

#include <ridg/limiter/subcell_workspace.h>

namespace ridg::internal
{
/// Reads off a group's subcells what steers the sub-steps.
class SubcellInspection
{
public:
  explicit SubcellInspection(SubcellWorkspace &work)
      : work(work), subcells(work.subcells), problem(work.problem), m(work.m), side(work.side),
        count(work.count)
  {
  }

  /// Sets a group's borders, wave rate and failures from its records.
  void inspect(SubcellGroups &groups, SubcellGroups::Level &level, std::size_t g, double time,
               double later);
  /// Raises its wave rate to that of the fans between subcells. It reads the neighbours' borders.
  void include_fans(SubcellGroups &groups, std::size_t g, double time);
  /// The minima and then the maxima of the physical variables, over a cell's subcells and those
  /// next to it.
  const Vec *find_extremes(SubcellGroups &groups, std::size_t g);

private:
  SubcellWorkspace &work;
  const Subcells &subcells;
  const Problem &problem;
  std::size_t m;
  std::size_t side;
  std::size_t count;
};
} // namespace ridg::internal
