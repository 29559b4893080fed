#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// The step that an integrator is asked to take.
struct Step
{
  /// The time after a fraction of it. At its ends that lies just inside, so that data which jumps
  /// there belongs to this step.
  double time_at(const double fraction) const
  {
    const double margin =
        std::min(16 * std::numeric_limits<double>::epsilon() * (std::abs(start) + size), size / 4);
    return std::clamp(start + fraction * size, start + margin, start + size - margin);
  }

  double start = 0;
  double size = 0;

  /// The largest |speed| / dx that data is expected to bring about.
  double foreseen_rate = 0;

  /// How fast the data itself changes. Where it limits the step, this is about 1 / size.
  double data_rate = 0;

  /// For the limiter: the flagged cells keep their old state for their neighbours to see, and get
  /// no meaningful result. Null freezes none.
  const CellFlags *frozen = nullptr;
  /// How many steps of this size are expected, or infinity for the size that the run was planned
  /// with.
  double repeats = 1;
  /// Where the next step will start, which may differ from the sum by rounding.
  double end = start + size;
  /// The cells whose result a finer level will replace, and which so need none. May be null.
  const CellFlags *covered = nullptr;

  bool is_covered(const std::size_t cell) const
  {
    return covered != nullptr && (*covered)[cell] > 0;
  }
};
} // namespace ridg::internal
