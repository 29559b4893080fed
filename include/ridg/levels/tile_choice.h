#pragma once

#include <ridg/levels/level.h>
#include <ridg/levels/level_plan.h>

namespace ridg::internal
{
/// Chooses the tiles of the finer levels, from the finest down. All calls are collective.
///
/// A flagged cell must stay covered until the next choice, and so it claims the cells that its
/// waves can reach by then, and their padding. A level keeps its tiles as long as they hold all
/// that is claimed, and not much more.
class TileChoice
{
public:
  explicit TileChoice(const LevelPlan &plan) : plan(plan), chosen(plan.setups.size() + 1) {}

  /// For one level after the other, from the finest that exists. `flags` has the cells that it does
  /// not resolve, and `finer` the present tiles of the next level, if any. `bounds` is empty on the
  /// last level.
  void add(const Level &level, const CellFlags &flags, const LevelPlan::Bounds &bounds,
           const TileSet *finer);
  /// By level: all tiles that have their parents, given those of the last level that was added.
  std::vector<TileSet::Numbers> finish(const Level &base);

private:
  /// The cells within a radius of one must be in tiles of the next level.
  struct Claim
  {
    std::size_t cell;
    int radius;
  };

  TileSet::Numbers claimed_tiles(const Level &level, int extra_radius) const;

  const LevelPlan &plan;
  std::vector<Claim> claims;
  std::vector<TileSet::Numbers> chosen;
};

/// The cells that may be covered by these tiles: those whose padding has both a place and valid
/// parents. Collective.
CellFlags find_covered_cells(const LevelPlan &plan, const Level &level,
                             const LevelPlan::Bounds &bounds, const TileSet &finer);
} // namespace ridg::internal
