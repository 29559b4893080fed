#pragma once

#include <ridg/integrators/defects.h>
#include <ridg/integrators/ledger.h>
#include <ridg/integrators/nodal_forces.h>
#include <ridg/integrators/scheme.h>
#include <ridg/integrators/step.h>
#include <ridg/mesh/locator.h>
#include <ridg/mesh/space.h>
#include <ridg/mesh/tiling.h>
#include <ridg/numerics/nodal_basis.h>

#include <memory>
#include <optional>

namespace ridg::internal
{
class Ledger;

/// What the matrix-free kernels of all threads share, and is fixed at set-up. On a patch, an array
/// of values at the nodes is ordered by component, then cell, then time, then node.
struct Discretization
{
  Discretization(const Space &space, const Problem &problem, const Scheme &scheme);

  /// Reads a box of cells from `first` on, in the tiles or their rims, and evaluates it at the
  /// nodes.
  void load(const Batch &batch, const Index &first, const Index &extent, const State &state,
            Vec *values) const;

  /// Projects values at the nodes, which it destroys, and writes or adds them to a batch's cells.
  void store(const Batch &batch, Vec *values, State &state, bool accumulate) const;

  void add_changes(const Tile &tile, const State &changes, State &state) const;

  /// Equation::couple() on changes in the modes of a cell per lane, with the means of its `state`.
  void couple_changes(const State &state, const Offsets &cells, unsigned int lanes, Vec *changes,
                      Ledger &ledger) const;

  /// Frozen cells that are to be cut off from their neighbours, or null. The polynomial at the edge
  /// of a vacuum would disturb a state at rest, and the constant one at a wall any smooth flow.
  const CellFlags *cut_off(const Step &step) const;

  /// Null if there are none.
  const Defects *defects() const
  {
    return problem.defects && !problem.defects->empty() ? problem.defects.get() : nullptr;
  }

  Locator make_locator() const { return {space.box(), problem, basis.rule.points}; }

  Space space;
  Problem problem;
  Scheme scheme;
  NodalBasis basis;
  Tiling tiling;
  unsigned int dim;
  std::size_t m;        ///< components
  std::size_t n_moving; ///< all but a datum
  unsigned int n_workers;
  std::shared_ptr<const NodalForces> forces; ///< may be null
};
} // namespace ridg::internal
