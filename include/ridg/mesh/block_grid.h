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
    Offsets cells(const std::size_t block) const
    {
      Offsets result = first_cells;
      for (std::size_t &cell : result)
        cell += block - first_block;
      return result;
    }

    Patch patch(const Mesh &mesh, const std::size_t block) const
    {
      Patch result;
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        result.first[lane] = mesh.position(first_cells[lane] + block - first_block);
      return result;
    }

    int kind;
    std::size_t first_block;
    unsigned int length;
    unsigned int n_filled;
    Offsets first_cells;
  };

  /// `kinds` has an entry per owned cell, which may be `absent`. A cell that is flagged in
  /// `starts`, if that is given, starts a new pencil.
  BlockGrid(const Mesh &mesh, const std::vector<int> &kinds, const std::vector<bool> &starts = {});

  std::vector<Batch> batches;
  std::size_t n_blocks = 0;
  std::vector<int> slots; ///< for each owned cell, n_lanes * block + lane, or `absent`
};
} // namespace ridg::internal
