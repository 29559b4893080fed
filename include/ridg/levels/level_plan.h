#pragma once

#include <ridg/stepping/setup.h>

namespace ridg::internal
{
/// What is fixed about the levels of a run.
///
/// Point sources and cut cells are *features*. Each level has shapes of its own for them, which
/// must not meet at an edge. So all lie deep inside one level, and finer ones keep away.
class LevelPlan
{
public:
  LevelPlan(const Setup &setup, std::vector<std::string> &warnings);

  /// Where the next finer level may lie, as flags of the local cells.
  struct Bounds
  {
    CellFlags is_forced;
    CellFlags is_allowed;
    CellFlags is_barred; ///< not even its padding may be filled from these
  };
  /// Both are collective.
  Bounds bounds_on(const Space &space, unsigned int level, double time) const;
  Space make_space(unsigned int level, std::shared_ptr<const TileSet> tiles,
                   MPI_Comm communicator) const;

  const Refinement &refinement() const { return setups.front().refinement; }
  bool has_moving_bounds() const
  {
    return refinement().least.depends_on_time || refinement().greatest.depends_on_time;
  }
  TileGrid grid(const unsigned int level) const { return {setups[level].box, tile_size}; }

  /// See TileSet.
  std::shared_ptr<const TileSet> divide(unsigned int level, TileSet::Numbers tiles, int n_ranks,
                                        const std::vector<double> &weights) const;

  std::vector<Setup> setups; ///< by level
  unsigned int tile_size;
  /// In cells of the coarser level. In two steps, a stencil reaches four fine cells, and a wave
  /// two.
  int padding;
  unsigned int feature_level = 0;

private:
  bool has_cell_at(const Coordinates &point) const;
  void find_features(std::vector<std::string> &warnings);
  std::vector<Index> features_on(unsigned int level);

  std::vector<std::vector<Index>> features; ///< by level, up to theirs
  std::optional<CutGeometry> geometry;      ///< on that level
};
} // namespace ridg::internal
