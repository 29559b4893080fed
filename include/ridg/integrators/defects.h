#pragma once

#include <ridg/equations/points.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
/// What the NodalOperator's rate lacks of the true one, in the initial state. Added to every rate,
/// it keeps an equilibrium that the polynomials cannot hold. Without it, the error in each force
/// would stir the gas for ever, and its density would drift. It is of the order of the scheme's own
/// error.
class Defects
{
public:
  explicit Defects(const Space &space) : space(space) {}

  bool empty() const { return values.empty(); }
  void clear() { values.clear(); }
  /// For all local cells. `jumps` is ordered by cell, face, component and node.
  void assign(const State &modes, std::vector<double> jumps);
  /// result += duration * defect, on the nodes of whole cells.
  void add(const Points &points, double duration, Vec *result) const;
  /// Adds the initial state's jump across a face to the traces there. A region's cut then has the
  /// flux that the defects were found with.
  void add_jumps(unsigned int face, const Points &points, Vec *traces) const;

private:
  /// The local cells that hold a vector of points, or lie behind them on a face. A solid has the
  /// number after them.
  Offsets cells_at(const Rows &position, int face) const;
  /// `table` has a record of `size` values per component for each cell, from `first` on.
  void add_records(const std::vector<double> &table, std::size_t record_size, std::size_t first,
                   std::size_t size, const Points &points, int face, double factor,
                   Vec *result) const;

  Space space;
  std::size_t cell_size = 0;
  std::vector<double> values; ///< at the nodes of each local cell, and then zeros for a solid
  std::vector<double> face_jumps;
};
} // namespace ridg::internal
