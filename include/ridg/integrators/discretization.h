#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/scheme.h>
#include <ridg/mesh/locator.h>
#include <ridg/mesh/space.h>
#include <ridg/mesh/tiling.h>
#include <ridg/numerics/nodal_basis.h>

#include <memory>

namespace ridg::internal
{
/// What the matrix-free kernels of all threads share. On a patch, an array of values at the nodes
/// is ordered by component, then cell, then time, then node.
struct Discretization
{
  Discretization(const Space &space, const Problem &problem, const Scheme &scheme,
                 unsigned int tile_size);

  /// Fixes the step that the kernels integrate over.
  void set_step(double start, double size);

  /// Reads a box of cells from `first` on, in the tiles or their rims, and evaluates it at the
  /// nodes.
  void load(const Batch &batch, const Index &first, const Index &extent, const State &state,
            Vec *values) const;

  /// Projects values at the nodes, which it destroys, and writes or adds them to a batch's cells.
  void store(const Batch &batch, Vec *values, State &state, bool accumulate) const;

  Locator make_locator(const std::size_t most_points) const
  {
    return {space.box(), equation, basis.rule.points, most_points};
  }

  /// Whether the Ledger is needed at all, and whether for cells with these sides.
  bool keeps_ledger() const { return keeps_ledger(space.box().sides); }
  bool keeps_ledger(const Sides &sides) const
  {
    return scheme.has_limiter || !problem.source.empty() || sides != Sides{};
  }

  Mask is_frozen(const Batch &batch, const Index &place) const
  {
    return frozen == nullptr ? no_lanes()
                             : pick(frozen->data(), tiling.offsets(batch, place, 1)) > Vec(0.0);
  }

  /// Zeroes the frozen cells in an array on a box of cells from `first` on.
  void zero_frozen(const Batch &batch, const Index &first, const Index &extent,
                   std::size_t values_per_cell, Vec *values) const;

  /// Writes one Ledger record for each cell of a batch.
  void store_ledger(const Batch &batch, const Vec *records, Ledger &ledger) const;

  Space space;
  Problem problem;
  const Equation &equation;
  Scheme scheme;
  NodalBasis basis;
  Tiling tiling;
  unsigned int dim;
  std::size_t m; ///< components
  unsigned int n_workers;

  const CellFlags *frozen = nullptr; ///< see Integrator::freeze()
  double step_start = 0;
  double step_size = 0;
  std::vector<double> times;                          ///< the Gauss points of the step
  Coordinates courant{};                              ///< dt / dx
  std::array<LineMatrix, max_dimension> divergence{}; ///< NodalBasis::divergence() of those
};
} // namespace ridg::internal
