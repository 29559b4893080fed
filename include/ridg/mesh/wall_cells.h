#pragma once

#include <ridg/expressions/field.h>
#include <ridg/geometry/wall_geometry.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// The local cells of a mesh that have a true wall. Their solution lies on their subcells, and
/// their polynomial is just the mean of their fluid.
class WallCells
{
public:
  WallCells(const Mesh &mesh, std::shared_ptr<const WallGeometry> geometry);

  /// Reads `size` factors, from the `first` on, of a cell per lane.
  void read_factors(const Offsets &lanes, std::size_t first, std::size_t size, Vec *result) const;
  /// The values of a field at a cell's places, as one component after the other. The last vector of
  /// each repeats the last place.
  std::vector<Vec> sample(const WallCell &cell, const Field &field, double time) const;

  const std::shared_ptr<const WallGeometry> geometry;
  std::vector<unsigned int> cells;      ///< the owned ones come first
  std::size_t n_owned = 0;              ///< of those
  std::vector<int> numbers;             ///< by local cell: its place among those, or -1
  std::vector<const WallCell *> shapes; ///< by local cell; null without a wall
  CellFlags flags;
};

/// Null for a cell without a wall.
inline const WallCell *wall_in(const Space &space, const std::size_t cell)
{
  return space.walls ? space.walls->shapes[cell] : nullptr;
}
} // namespace ridg::internal
