#pragma once

#include <ridg/mesh/patch.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// Some of a rank's cells as blocks with a cell per SIMD lane. Each lane follows a pencil: owned
/// cells of one kind that lie one after the other along x, and so in a State too.
///
///     lane 0   a a a a a       A batch of five blocks. In 3D its pencils lie side by side, and in
///     lane 1   b b b b b       2D each lane takes a strip of them, batch by batch.
class BlockGrid
{
public:
  static constexpr int absent = -1;

  /// Pencils of one kind and length. Spare lanes repeat the last one.
  struct Batch
  {
    std::size_t cell(const std::size_t block, const unsigned int lane) const
    {
      return first_cells[lane] + (block - first_block);
    }

    /// Those of one Pack, from a lane on.
    template <typename Pack>
    Lanes<Pack, std::size_t> cells(const std::size_t block, const unsigned int first_lane = 0) const
    {
      Lanes<Pack, std::size_t> result;
      for (unsigned int lane = 0; lane < Pack::size; ++lane)
        result[lane] = cell(block, first_lane + lane);
      return result;
    }

    Patch patch(const Mesh &mesh, const std::size_t block, const unsigned int first_lane) const
    {
      Patch result;
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        result.first[lane] = mesh.position(cell(block, first_lane + lane));
      return result;
    }

    int kind;
    std::size_t first_block;
    unsigned int length;
    unsigned int n_filled;
    std::array<std::size_t, most_lanes> first_cells;
  };

  /// `kinds` has an entry per owned cell, which may be `absent`. A cell that is flagged in
  /// `starts`, if that is given, starts a new pencil.
  BlockGrid(const Mesh &mesh, unsigned int width, const std::vector<int> &kinds,
            const std::vector<bool> &starts = {});

  unsigned int width; ///< the lanes of a block
  std::vector<Batch> batches;
  std::size_t n_blocks = 0;
  std::vector<int> slots; ///< for each owned cell, width * block + lane, or `absent`
};
} // namespace ridg::internal
