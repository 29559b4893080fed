#pragma once

#include <ridg/levels/level.h>

namespace ridg::internal
{
/// Tells which cells a level does not resolve: those whose highest modes, or the jumps on whose
/// faces, exceed the tolerance times the variable's range. That has no unit. A shore always counts.
/// Both calls are collective.
class Indicator
{
public:
  /// Takes the ranges from the coarsest level, which has all of the box.
  void take_ranges(const Level &coarsest);
  /// Of the owned cells in the core.
  CellFlags flag(Level &level) const;

  std::vector<double> widest_ranges; ///< so far, by named variable

private:
  std::vector<double> thresholds;
};

/// The owned cells of the core that hold or touch a vacuum, but are none. It needs the ghost cells.
CellFlags find_shores(Level &level);
} // namespace ridg::internal
