#pragma once

#include <ridg/integrators/nodal_operator.h>
#include <ridg/integrators/step.h>

namespace ridg::internal
{
/// A step, with the factors that the matrix-free kernels take from it.
class NodalStep : public Step
{
public:
  explicit NodalStep(const Discretization &discretization)
      : fixed(discretization), times(fixed.basis.n), terms(fixed)
  {
  }

  void set(const Step &next);

  /// A missing cell counts as frozen.
  Mask is_frozen(const Batch &batch, const Index &place) const
  {
    const Mask is_missing = lane_mask(~fixed.tiling.lanes_with_cell(batch, place));
    return frozen == nullptr
               ? is_missing
               : is_missing |
                     (pick(frozen->data(), fixed.tiling.offsets(batch, place, 1)) > Vec(0.0));
  }

  /// Zeroes the frozen cells in an array on a box of cells from `first` on.
  void zero_frozen(const Batch &batch, const Index &first, const Index &extent,
                   std::size_t values_per_cell, Vec *values) const;

  const Discretization &fixed;
  std::vector<double> times; ///< the Gauss points of the step
  NodalOperator terms;
};
} // namespace ridg::internal
