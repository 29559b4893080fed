#pragma once

#include <ridg/equations/boundary.h>
#include <ridg/numerics/multi_index.h>

#include <string>

namespace ridg::internal
{
/// What each face of a box of cells lies on.
using Sides = std::array<Boundary, max_faces>;

/// A box of equal cells.
struct Box
{
  unsigned int dim = 1;
  Coordinates lower{0, 0, 0};
  Coordinates upper{1, 1, 1};
  Index cells{1, 1, 1};
  Sides sides{};

  bool is_periodic(const unsigned int k) const { return sides[2 * k] == Boundary::periodic; }
  bool has_boundary() const { return sides != Sides{}; }

  /// Those of the cells from `first` on.
  Sides sides_of(const Index &first, const Index &extent) const;

  double cell_size(const unsigned int k) const { return (upper[k] - lower[k]) / cells[k]; }
  double cell_volume() const { return cell_size(0) * cell_size(1) * cell_size(2); }

  /// The coordinate that lies `cells_from_lower` cells into the box.
  double coordinate(const unsigned int k, const double cells_from_lower) const
  {
    return lower[k] + cells_from_lower * cell_size(k);
  }

  /// The centre of a cell as text, for messages.
  std::string describe(const Index &cell) const;
};
} // namespace ridg::internal
