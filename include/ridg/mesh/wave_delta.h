#pragma once

#include <ridg/mesh/source_vicinity.h>

namespace ridg::internal
{
/// A delta for waves: the smoothest source in a SourceBox that acts like a point on the LocalWaves.
///
/// Its static field stays in the modes at rest of the scheme. Those that the equations lack fade by
/// only a factor of four per cell, and anything rough excites them. A source that had to match all
/// polynomials would be rough, above all from one side of a plane. This one is
///
///     g = w v - A (w' A v),
///
/// with smooth windows w and w', and the local wave v that gives g its moments. The second term
/// leaves no static field, and so can be narrow enough for short waves.
struct WaveDelta
{
  /// Its lengths, in cells.
  struct Size
  {
    /// A wide one would filter short waves out. `wave_number` is theirs, per cell.
    Size(const Modes &modes, double wave_number);

    int reach() const;
    /// How near a plane must be to shape it.
    double near() const { return 2.25 * scale; }
    /// With less, it cannot fade out, and is cut off.
    double least_room() const { return 1.5 * scale; }

    double scale;
    bool is_sharp; ///< for waves so short that they need all modes of a cell
  };

  WaveDelta(const SourceBox &box, const Size &lengths, const Space &space, const WaveForm &form,
            LocalWaves::Side side);

  struct Part
  {
    Index offset;
    /// The rates of the unknowns, with a column for each load b: at home, a point's rates are C b.
    Matrix rates;
  };
  std::vector<Part> parts;
  /// The largest sum of squared coefficients, for a load of unit energy and cells of size 1.
  double roughness = 0;
};
} // namespace ridg::internal
