#pragma once

#include <ridg/equations/boundary.h>
#include <ridg/numerics/multi_index.h>
#include <ridg/numerics/rows.h>
#include <ridg/numerics/simd.h>

#include <vector>

namespace ridg::internal
{
/// The condition on each cell's part of one face of the box.
struct FaceParts
{
  /// The cell's place along the normal does not matter.
  Boundary at(Index cell) const;
  /// The lanes of one vector of points whose cell has this condition.
  Mask has(Boundary kind, const Rows &position) const;

  unsigned int dim = 1;
  Coordinates lower{};
  Coordinates cell_size{};
  Index extent{1, 1, 1}; ///< 1 along the normal
  std::vector<Boundary> kinds;
  unsigned int halvings = 0; ///< from the cells of this table to those that at() is asked of
};
} // namespace ridg::internal
