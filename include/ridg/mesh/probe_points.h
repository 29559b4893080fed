#pragma once

#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// Fixed points at which the solution is read. One on a face belongs to the cell above it, unless
/// that is solid.
struct ProbePoints
{
  ProbePoints(const Space &space, std::vector<Coordinates> locations);

  /// Whether this rank and level have its value.
  bool is_read(const std::size_t probe) const
  {
    return cells[probe] != Mesh::no_cell && (!active || (*active)[cells[probe]] > 0);
  }
  /// Of one probe, from unknowns that lie `spacing` apart.
  void evaluate(std::size_t probe, const double *unknowns, std::size_t spacing,
                double *values) const;
  /// The conserved variables of one probe after the other. They are zero where another rank has the
  /// cell.
  std::vector<double> own_values(const State &state) const;

  std::vector<Coordinates> locations;
  std::vector<Coordinates> within_cells; ///< each in the unit cell
  std::vector<int> cells;                ///< Mesh::no_cell for those of other ranks
  std::vector<int>
      elements; ///< of this rank, for those in cut cells. Their cell is its home. Otherwise -1.
  std::vector<std::size_t> starts; ///< of their unknowns in a State
  Matrix mode_values;              ///< a column for each probe
  std::size_t n_components;
  std::shared_ptr<const CellFlags> active; ///< see Space
};
} // namespace ridg::internal
