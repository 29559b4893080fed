#pragma once

#include <ridg/equations/wave_medium.h>
#include <ridg/mesh/block_grid.h>
#include <ridg/numerics/modal_lines.h>
#include <ridg/numerics/prefetcher.h>

namespace ridg::internal
{
template <typename Pack>
using Records = std::vector<Pack>;

/// By face: the waves that arrive there.
template <typename Pack>
using Incoming = std::array<Strided<const Real<Pack>>, max_faces>;

/// Blocks of a batch that a BlockOperator takes at once. But for a stride, they share their factors
/// and the pieces of their neighbours. They fit in the first-level cache.
template <typename Pack>
struct BlockRun
{
  bool varies() const { return factors.stride > 0; }
  Lanes<Pack, std::size_t> cells(const unsigned int block = 0) const
  {
    return batch->cells<Pack>(first + block);
  }

  const BlockGrid::Batch *batch;
  std::size_t first;
  unsigned int n_blocks;
  Strided<const Pack> factors; ///< each block has its own if the material varies within cells
  std::size_t shadow;          ///< of its first block, if it echoes, and otherwise 0
  std::array<std::size_t, max_faces + 1> pieces; ///< where those of each face start
  /// Bits for the faces whose flux no neighbour takes over.
  std::array<std::uint16_t, max_faces> unshared_lanes;
  bool reads_ghosts;
  bool is_forced;
  bool has_poles;
  unsigned int layers; ///< a bit for each direction in which it has absorbing cells
};

template <typename Pack>
struct BlockWorker
{
  /// Each holds the unknowns of a run. The last three are the operator's own.
  std::array<std::vector<Pack>, 6> values;
  std::vector<Pack> incoming;
  Prefetcher ahead;
};
} // namespace ridg::internal
