#pragma once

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

  std::vector<Coordinates> points;    ///< in the unit cell
  std::vector<std::uint32_t> corners; ///< those of each linear cell, in VTK's order
  std::size_t count;                  ///< the vectors that hold the points
};
} // namespace ridg::internal
