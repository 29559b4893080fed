#pragma once

#include <ridg/mesh/mesh.h>
#include <ridg/numerics/modes.h>

#include <memory>
#include <vector>

namespace ridg::internal
{
/// Legendre coefficients of the local cells, ghosts included. Within a cell the order is that of
/// deal.II's FESystem: one component after the other.
using State = std::vector<double>;

/// One flag per local cell, as doubles so that an Exchange can fill the ghosts'.
using CellFlags = std::vector<double>;

class CutCells;
class PoleCells;
class WallCells;

/// The piecewise polynomials on a mesh.
struct Space
{
  std::shared_ptr<const Mesh> mesh;
  Modes modes;
  unsigned int n_components;
  std::shared_ptr<const CutCells> cuts{};   ///< null unless a surface cuts a cell
  std::shared_ptr<const PoleCells> poles{}; ///< null unless the law has filters
  std::size_t n_extra_values = 0;           ///< that those two add to a State, in this order
  std::vector<Index> unresolved{};          ///< the cells with a feature that is too fine to cut
  std::shared_ptr<const WallCells> walls{}; ///< null unless a solid cuts a cell of a flow

  /// With levels: the local cells that hold the solution, since no finer one covers them and they
  /// are no padding.
  std::shared_ptr<CellFlags> active{};

  bool is_active(const std::size_t cell) const { return !active || (*active)[cell] > 0; }
  const Box &box() const { return mesh->box; }
  const Communicator &communicator() const { return mesh->communicator; }
  unsigned int dim() const { return modes.dim; }
  std::size_t dofs_per_cell() const { return std::size_t{n_components} * modes.size(); }
  std::size_t n_owned_dofs() const { return dofs_per_cell() * mesh->n_owned(); }
  std::size_t n_global_dofs() const { return dofs_per_cell() * mesh->n_global(); }
  State zero_state() const { return State(dofs_per_cell() * mesh->n_local() + n_extra_values); }
};
} // namespace ridg::internal
