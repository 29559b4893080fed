#pragma once

#include <ridg/geometry/subcell_cut.h>
#include <ridg/geometry/surfaces.h>

#include <optional>
#include <unordered_map>

namespace ridg::internal
{
/// The solid's surface in one cell.
struct CellShape
{
  SubcellCut cut(const unsigned int dim, const int side, const Index &subcell) const
  {
    return {dim, levels, side, subcell, [&](const SideBits sides) { return is_solid.at(sides); }};
  }

  std::vector<CellPolynomial> levels;
  std::map<SideBits, bool> is_solid; ///< of all parts that a subcell has
};

/// The fluid in each subcell of a box with a solid. Subcells have their places in the whole box,
/// which may lie beyond a periodic face.
class WallPieces
{
public:
  struct CutCell
  {
    CellShape shape;
    std::vector<std::uint32_t> pieces; ///< by subcell
  };

  /// A cell has `side` subcells per direction.
  WallPieces(const Box &box, const Field &solid, unsigned int degree, int side);

  /// The same for all its periodic images.
  std::size_t number(const Index &subcell) const
  {
    return flatten(fine_box.wrapped(subcell), fine_box.cells);
  }
  /// It is not wrapped.
  Index cell_of(const Index &subcell) const;
  Index place_in_cell(const Index &subcell) const;
  Index first_subcell(const Index &cell) const
  {
    return {cell[0] * side, cell[1] * side, cell[2] * side};
  }

  const SubcellPiece &at(const Index &subcell) const;
  /// Whether the face lies on the boundary, or on a cell that is all solid.
  bool is_outer(const Index &subcell, unsigned int face) const;
  /// The share of a face that is open, which is the same from both sides.
  double aperture(const Index &subcell, unsigned int face) const;
  /// The centroid of that.
  Coordinates opening(const Index &subcell, unsigned int face) const;
  /// Whether it has fluid and a wall, other than on an outer face.
  bool has_wall(const Index &subcell) const;

  const Box box;
  const int side;
  std::map<std::size_t, CutCell> cut_cells; ///< by global number
  /// Whether the cells are solid that a surface passes near, and does not cut.
  std::map<std::size_t, bool> whole_cells;
  std::vector<Index> unresolved;

private:
  void cut_cell(Surfaces &surfaces, const Index &position, const CellPlan &plan);
  /// For a cell that is not cut.
  bool is_solid(const Index &position) const;

  Field solid;
  Box fine_box;
  std::vector<SubcellPiece> pieces; ///< the empty and the whole one come first
  mutable std::unordered_map<std::size_t, bool> known_cells;
};
} // namespace ridg::internal
