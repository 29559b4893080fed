#pragma once

#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
/// A space-time cell of a scalar law in each lane.
struct SweptCell
{
  Vec *old_state;
  Vec *values;
  Vec mean_state; ///< over space and time, as first guessed; zero for a linear law
  Mask is_pending;
};

/// Starts a cell's iteration from the cells that the sweep has already solved. In smooth flow, the
/// change over a step is smooth from cell to cell, so that each order of extrapolating it gains
/// about as much as an iteration, at a small part of the cost.
class SweepGuess
{
public:
  explicit SweepGuess(const NodalBasis &basis);

  /// Sets the values of `cell`, which lies in an array with these strides in the senses of the
  /// sweep, and has `behind` solved cells before it in each direction. Rough and frozen lanes start
  /// from their old state.
  void start(SweptCell *cell, const Index &strides, const Index &behind, const Mask &is_frozen);

private:
  struct Term
  {
    Index back;
    double weight;
  };

  const NodalBasis &basis;
  Index reach; ///< more cells behind than one less than this make no difference
  std::vector<std::vector<Term>> terms_by_place;
  std::vector<const Vec *> sources;
  std::vector<Vec> misfit;
};
} // namespace ridg::internal
