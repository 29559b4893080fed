#pragma once

#include <ridg/limiter/subcell_workspace.h>

namespace ridg::internal
{
/// What walls add to a sub-step of the SubcellOperator. Each WallVolume has a linear state, by
/// least squares. Its members take the place of whole subcells with those slopes, so that the law's
/// own rules predict them, and find the fluxes through their open faces. It then sums their
/// changes, and adds the wall's flux. One per thread.
class WallOperator
{
public:
  explicit WallOperator(SubcellWorkspace &work);

  /// Before the groups' sub-step. `is_relative` if the law's rules move the states on the faces.
  void reconstruct(SubcellGroups &groups, std::size_t b, const SubStep &step, bool is_relative);

  // These change the workspace, in this order, while it holds a group.

  /// Gives the slopes of the whole subcells the values that the members would have at their
  /// centres.
  void show_centres(const WallBatches &walls, std::size_t g);
  void give_slopes(const WallBatches &walls, std::size_t g);
  /// After the prediction, whose result is `change`.
  void give_ports(WallBatches &walls, std::size_t g, const Vec *change, bool is_relative);

  /// Once all groups have their fluxes. The sums of a batch's first member take what went into the
  /// wall, and the others that member's change.
  void merge(SubcellGroups &groups, std::size_t b, const SubStep &step);
  void hold(SubcellGroups &groups, std::size_t g) const;

private:
  using Batch = WallBatches::Batch;

  void load_stencil(const SubcellGroups &groups, const Batch &batch);
  /// For one variable, whose rises lie m apart.
  void find_gradient(const WallBatches &walls, const Batch &batch, std::size_t c,
                     const SubStep &step, const Vec &calm, const Vec &share, Vec *rises) const;
  /// The least and the greatest value of a variable in the stencil.
  std::array<Vec, 2> range_of(std::size_t c) const;
  void write_spots(WallBatches &walls, const Batch &batch, bool is_relative);

  SubcellWorkspace &work;
  const Problem &problem;
  EquationPointer bare_law; ///< over a datum, where the flux lacks the pressure
  std::size_t m;
  std::size_t n_states = 0;
  std::vector<Vec> stencil; ///< the physical variables of the host, and then of its neighbours
  std::vector<Vec> states;
};
} // namespace ridg::internal
