#pragma once

#include <ridg/geometry/cut_geometry.h>
#include <ridg/numerics/modes.h>

namespace ridg::internal
{
/// A point source in or beside a cut cell, spread over its own side of the surfaces. It is a smooth
/// window times the polynomial that makes it act like a point on all polynomials of one degree more
/// than the scheme's.
class CutDelta
{
public:
  /// `wave_number` is that of its slowest waves, per cell.
  CutDelta(CutGeometry &geometry, const Modes &modes, const Coordinates &place, double wave_number);

  /// Whether a cut cell is so near that it needs this shape.
  static bool is_needed(const CutGeometry &geometry, const Coordinates &place);

  /// In each piece: points in cells from the box's corner, and its value there times their weights.
  std::vector<std::pair<int, PointRule>> parts;
};
} // namespace ridg::internal
