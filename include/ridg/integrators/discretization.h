#pragma once

#include <ridg/integrators/scheme.h>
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
  Discretization(const Space &space, std::shared_ptr<const Equation> equation, const Scheme &scheme,
                 unsigned int tile_size);

  /// Fixes the step that the kernels integrate over.
  void set_step(double start, double size);

  /// Reads the cells of a batch and evaluates them at the nodes.
  void load(const Batch &batch, const State &state, Vec *values) const;

  /// Like load(), for one cell of the tiles or of their rims.
  void load_cell(const Batch &batch, const Index &place, const State &state, Vec *values) const;

  /// Projects values at the nodes, which it destroys, and writes or adds them to a batch's cells.
  void store(const Batch &batch, Vec *values, State &state, bool accumulate) const;

  /// The largest |speed| / dx among values at the nodes. `scratch` holds twice their count.
  double wave_rate(const Points &points, const Vec *values, Vec *scratch) const;

  Space space;
  std::shared_ptr<const Equation> equation;
  Scheme scheme;
  NodalBasis basis;
  Tiling tiling;
  unsigned int dim;
  std::size_t m; ///< components
  unsigned int n_workers;

  double step_start = 0;
  double step_size = 0;
  Coordinates courant{};                              ///< dt / dx
  std::array<LineMatrix, max_dimension> divergence{}; ///< NodalBasis::divergence() of those
};
} // namespace ridg::internal
