#pragma once

#include <ridg/stepping/time_stepper.h>

namespace ridg::internal
{
/// What a checkpoint holds of the levels, beside their cells. It is equal on all ranks.
struct SavedLevels
{
  struct Entry
  {
    TileSet::Numbers tiles;
    Clock clock;
    double travel = 0;
    double longest_step = HUGE_VAL;
  };

  std::vector<Entry> levels; ///< empty without Mesh/Levels; the coarsest has no tiles here
  std::vector<double> widest_ranges;
  std::uint64_t cell_steps = 0;
};
} // namespace ridg::internal
