#pragma once

#include <ridg/integrators/linear/linear_setup.h>
#include <ridg/integrators/stencil/stencil.h>

namespace ridg::internal
{
/// Which cells take a stencil. A Pattern gets one if, over the run and all its cells, that saves
/// more than its set-up costs. The other cells take sub-steps, together with a rim. The choice
/// rests on counts of operations, and depends neither on the partition nor on the machine.
///
/// The errors of a stencil's predictions cancel only against each other, so that no cell may be
/// corrected from both kinds. The *hem*, the cells with a stencil that share a face with one
/// without, is therefore predicted both ways.
struct StencilPlan
{
  /// Collective.
  explicit StencilPlan(const LinearSetup &setup);

  /// Whether a new set-up pays for this many steps.
  bool pays(const double n_steps) const { return n_steps * saving_per_step > setup_work; }
  bool is_corrected_from_stencils(const int kind) const
  {
    return kind < static_cast<int>(stencils.size());
  }

  /// Patterns that are each other's images share a solve.
  struct Family
  {
    Stencil solved;
    std::size_t end; ///< its stencils follow those of the family before, up to here
    bool has_poles;
  };

  std::vector<Stencil> stencils; ///< those of this rank
  std::vector<bool> has_poles;   ///< by stencil
  std::vector<Family> families;
  /// For each owned cell, the number of its stencil, or BlockGrid::absent. In the hem it is greater
  /// by the number of stencils.
  std::vector<int> kinds;
  /// The owned cells whose region does not overlap that of the cell before in the usual way.
  std::vector<bool> starts;
  /// If any rank has some: the local cells that are corrected from sub-steps, and those with
  /// their rim.
  CellFlags sub_stepped;
  CellFlags with_rim;

  double share = 0; ///< of all cells, those with a stencil
  double setup_work = 0;
  double saving_per_step = 0;

private:
  struct Census;
  double choose(const LinearSetup &setup, const Census &census, bool &takes_all);
  void add_hem(const Mesh &mesh);
};

} // namespace ridg::internal
