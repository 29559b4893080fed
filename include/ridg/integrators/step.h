#pragma once

#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// The step that an integrator is asked to take.
struct Step
{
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
};
} // namespace ridg::internal
