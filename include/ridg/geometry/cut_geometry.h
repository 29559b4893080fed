#pragma once

#include <ridg/geometry/surfaces.h>

#include <memory>
#include <optional>

namespace ridg::internal
{
/// The cells that surfaces cut, their pieces, and the elements that those are merged into. Every
/// rank finds all of it, so that it does not depend on the partition.
class CutGeometry
{
public:
  static constexpr int none = -1;

  /// The part of a cell on one side of each surface.
  struct Piece
  {
    Index cell;
    SideBits sides;
    std::size_t outcome; ///< of the Branches
    bool is_solid;
    double volume;  ///< as a share of the cell
    PointRule rule; ///< in the unit cell
    int element = none;
    bool is_absorbed = false; ///< by an element of another material
    std::size_t n_points = 0; ///< of the rule, once that is gone
  };
  /// One that is cut, or lies beside one that belongs to elements.
  struct Cell
  {
    CellPlan plan;
    int first_piece;
    int n_pieces;
  };
  /// Where two pieces touch: on a surface, or on a face between their cells.
  struct Contact
  {
    double area() const { return rule.sum(); }

    std::array<int, 2> pieces; ///< below and above it; `none` beyond the box
    int direction;             ///< of a face, or `none`
    /// In the unit cell of the lower piece. Its weights are areas over a cell's volume, and its
    /// normals are in space.
    PointRule rule;
    bool wraps = false; ///< across a periodic face
  };
  /// Pieces that share one polynomial. The first lies in its home cell.
  using Element = std::vector<int>;

  /// Pieces are merged only between cells of the same `zone_of`.
  CutGeometry(Surfaces given, unsigned int n_points,
              const std::function<int(const Index &)> &zone_of);

  const Cell *find(const Index &position) const;
  /// Whether a cell belongs to elements, and so has no polynomial of its own.
  bool is_cut(const Index &position) const;
  /// Whether all of a cell is. Nothing if its centre tells.
  std::optional<bool> is_solid(const Index &position) const;
  /// The piece with a point, given in cells from the lower corner, or `none` if its cell is not
  /// cut. A point that is just inside a solid counts as on its surface.
  int piece_at(const Coordinates &place) const;
  /// Those that can be reached from the piece at a place, through its own material and zone, in the
  /// cells within a radius. That piece is the first.
  /// It needs the contacts.
  std::vector<int> pieces_around(const Coordinates &place, double radius);
  /// That of the largest piece of a cut cell which is not solid.
  int fullest_element(const Index &position) const;
  /// The piece of a cell that fits these sides best.
  int piece_with(const Cell &cell, SideBits sides) const;

  Surfaces surfaces;
  std::map<std::size_t, Cell> cells; ///< by global number
  std::vector<Piece> pieces;
  std::vector<Contact>
      contacts; ///< on all faces of the cells that belong to elements, and within them
  std::vector<Element> elements;
  std::vector<Index> unresolved; ///< cells with a feature that is too fine for them

private:
  const Cell &add_cell(const Index &position);
  void add_sheets(const Cell &cell, Partition &partition);
  void add_faces(const Index &position);
  void add_face(const std::array<const Cell *, 2> &sides, unsigned int k, bool wraps);
  void promote_neighbours();

  std::function<int(const Index &)> zone_of;
  unsigned int n_points;
  std::set<std::pair<std::size_t, unsigned int>> known_faces;
};
} // namespace ridg::internal
