#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/scheme.h>
#include <ridg/integrators/step.h>
#include <ridg/integrators/water_terms.h>
#include <ridg/mesh/locator.h>
#include <ridg/mesh/space.h>
#include <ridg/mesh/tiling.h>
#include <ridg/numerics/nodal_basis.h>

#include <memory>
#include <optional>

namespace ridg::internal
{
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

  /// Whether there are terms besides the fluxes.
  bool has_cell_terms() const { return problem.has_source() || problem.has_forces; }
  /// Like Problem::add_source(), for all of them.
  void add_cell_terms(const Points &points, const Vec *values, double duration, Vec *result,
                      Vec *scratch) const;

  /// Frozen cells that are to be cut off from their neighbours, or null. A shore's polynomial would
  /// disturb a lake at rest.
  const CellFlags *cut_off(const Step &step) const { return problem.water ? step.frozen : nullptr; }

  Locator make_locator() const { return {space.box(), problem, basis.rule.points}; }

  /// Whether the Ledger is needed at all, and whether for cells with these sides.
  bool keeps_ledger() const { return keeps_ledger(space.box().sides); }
  bool keeps_ledger(const Sides &sides) const
  {
    return scheme.has_limiter || problem.has_source() || problem.has_solids || sides != Sides{};
  }

  /// Writes one Ledger record for each cell of a batch.
  void store_ledger(const Batch &batch, const Vec *records, Ledger &ledger) const;

  Space space;
  Problem problem;
  Scheme scheme;
  NodalBasis basis;
  Tiling tiling;
  unsigned int dim;
  std::size_t m; ///< components
  unsigned int n_workers;
  std::optional<WaterTerms> water;
};
} // namespace ridg::internal
