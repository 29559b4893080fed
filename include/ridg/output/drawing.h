#pragma once

#include <ridg/geometry/wall_geometry.h>
#include <ridg/mesh/cut_cells.h>

namespace ridg::internal
{
/// How a cell, or a piece of one, is drawn with lines, quadrilaterals or hexahedra.
struct Drawing
{
  /// With `parts` of those per side, which share their points or not.
  Drawing(unsigned int dim, int parts, bool shares_points);
  /// The same, but those that a surface cuts become triangles or tetrahedra, which repeat corners.
  Drawing(const CutGeometry &geometry, int piece, int parts);
  /// The same for the subcells of a cell with a wall.
  Drawing(const WallGeometry &geometry, const WallCell &cell);

  std::vector<Coordinates> points;    ///< in the unit cell
  std::vector<std::uint32_t> corners; ///< those of each linear cell, in VTK's order
  std::size_t count;                  ///< the vectors that hold the points
  /// For each point, the part that has it alone. It is empty where they share points.
  std::vector<std::uint32_t> owners;

private:
  /// Both are for a part with this lower corner and size.
  void add_cube(unsigned int dim, const Coordinates &low, double size);
  void add_simplex(Simplex shape, const Coordinates &low, double size);
};
} // namespace ridg::internal
