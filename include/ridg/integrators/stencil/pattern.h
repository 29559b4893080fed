#pragma once

#include <ridg/equations/symmetry.h>
#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
/// What fills a region: a tile, which for a stencil is one cell, and its rim.
struct Pattern
{
  /// Of one material. Without a rim, the tile's own faces are cut.
  Pattern(unsigned int dim, const Index &tile = {1, 1, 1}, bool has_rim = true);

  /// Places are counted from the rim's first cell.
  Occupant at(const Index &place) const
  {
    return is_within(place, extent) ? occupants[flatten(place, extent)] : occupant::cut;
  }
  /// The first layer across a direction whose cells can reach the tile, and the number of those.
  std::pair<int, int> layers(const LinearMedium &medium, unsigned int direction) const;
  /// The occupants of those layers along a line, with one more at each end.
  std::vector<Occupant> line(const LinearMedium &medium, unsigned int direction,
                             const Index &through) const;

  Index image_of_place(const Symmetry &symmetry, const Index &place) const
  {
    const unsigned int k = symmetry.axes[0];
    return symmetry.is_mirror() ? with(place, k, extent[k] - 1 - place[k])
                                : symmetry.swapped(place);
  }
  Pattern image(const Symmetry &symmetry) const;
  /// Turns into the least of its images. Returns the symmetries that lead back from that.
  std::vector<const Symmetry *> standardise(const std::vector<Symmetry> &symmetries);

  Index extent;
  std::vector<Occupant> occupants;
};

/// On a line of cells, dq/dt = -(this / dx) q, ordered by variable, cell and mode. In each cell,
///
///     this q = -gradient A q + end[1] F_high - end[0] F_low,
///
/// with the matrices of Legendre, and F = A q on a cut face. Direction 0 also has the damping. The
/// first and the last occupant lie beyond the line. A region's operator is the sum of those of its
/// lines.
Matrix line_operator(const LinearMedium &medium, unsigned int direction, const Legendre &legendre,
                     const std::vector<Occupant> &line);
} // namespace ridg::internal
