#pragma once

#include <ridg/equations/face_parts.h>
#include <ridg/numerics/multi_index.h>

#include <string>
#include <vector>

namespace ridg::internal
{
/// Which faces of a box of cells lie on the boundary. A periodic face does not.
using Sides = std::array<bool, max_faces>;

/// A box of equal cells.
struct Box
{
  unsigned int dim = 1;
  Coordinates lower{0, 0, 0};
  Coordinates upper{1, 1, 1};
  Index cells{1, 1, 1};
  Sides sides{};
  int grain = 1; ///< tiles consist of groups of this many cells per side: 2 on a finer level

  bool is_periodic(const unsigned int k) const { return !sides[2 * k]; }
  bool has_boundary() const { return sides != Sides{}; }

  /// Whether a cell's face lies on the boundary.
  bool is_boundary(const Index &cell, const unsigned int face) const
  {
    return sides[face] && cell[face / 2] == (face % 2 == 0 ? 0 : cells[face / 2] - 1);
  }
  /// A position that is up to one period beyond a periodic face, moved into the box.
  Index wrapped(Index cell) const;
  /// Those of the cells from `first` on.
  Sides sides_of(const Index &first, const Index &extent) const;

  double cell_size(const unsigned int k) const { return (upper[k] - lower[k]) / cells[k]; }
  double cell_volume() const { return cell_size(0) * cell_size(1) * cell_size(2); }

  /// The coordinate that lies `cells_from_lower` cells into the box.
  double coordinate(const unsigned int k, const double cells_from_lower) const
  {
    return lower[k] + cells_from_lower * cell_size(k);
  }

  /// Takes x, y and z from the unit cube into the box, and leaves the rest of the point.
  std::vector<double> from_unit_cube(std::vector<double> point) const;

  /// The centre of the box at time 0: x, y, z and t.
  std::vector<double> centre() const
  {
    return {(lower[0] + upper[0]) / 2, (lower[1] + upper[1]) / 2, (lower[2] + upper[2]) / 2, 0};
  }

  /// The centre of a cell at time 0: x, y, z and t.
  std::vector<double> centre(const Index &cell) const
  {
    return {coordinate(0, cell[0] + 0.5), coordinate(1, cell[1] + 0.5),
            coordinate(2, cell[2] + 0.5), 0};
  }
  /// A table for the cells on a face, whose kinds are yet to be set.
  FaceParts face_parts(unsigned int face) const;
  /// The centre of a cell as text, for messages.
  std::string describe(const Index &cell) const;
};
} // namespace ridg::internal
