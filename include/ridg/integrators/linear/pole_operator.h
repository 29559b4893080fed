#pragma once

#include <ridg/equations/pole_kernel.h>
#include <ridg/integrators/linear/block_run.h>
#include <ridg/integrators/linear/material_operator.h>

namespace ridg::internal
{
/// The poles of the blocks that have a memory. An array of memories has those of one such block
/// after the other.
template <typename Pack>
class PoleOperator
{
public:
  PoleOperator(const LinearSetup &setup, const BlockGrid &grid,
               const MaterialOperator<Pack> &material);

  bool acts_on(const std::size_t block) const { return !numbers.empty() && numbers[block] >= 0; }
  /// In such an array.
  std::size_t start(const std::size_t block) const { return numbers[block] * size; }
  std::size_t total_size() const { return n_blocks * size; }

  void load(const BlockRun<Pack> &run, const State &state, Pack *memory) const;
  void add_to(const BlockRun<Pack> &run, const Pack *change, State &state) const;

  /// Adds what the currents change in `duration` to the run's `values`. The `memory` becomes `base`
  /// plus its own change, and a null `base` is zero.
  void advance(const BlockRun<Pack> &run, Strided<const Pack> volumes, double duration,
               const Pack *base, Pack *memory, Pack *values) const;

  const std::size_t size; ///< of a block's memory

private:
  Lanes<Pack, std::size_t> offsets(const BlockRun<Pack> &run, unsigned int block) const;
  void add_stiffness(const Pack *moduli, const Pack *residual, Pack *values) const;

  const LinearSetup &setup;
  const MaterialOperator<Pack> &material;
  std::optional<PoleKernel<Pack, Real<Pack>>> kernel;
  std::vector<int> numbers; ///< by block: among those with a memory, or -1
  std::size_t n_blocks = 0;
  std::size_t n_names = 0;
  std::vector<Pack> all_moduli; ///< of each of those
};
} // namespace ridg::internal
