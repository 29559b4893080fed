#pragma once

#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// The step that an integrator is asked to take.
struct Step
{
  double start = 0;
  double size = 0;

  /// The largest |speed| / dx that data is expected to bring about. Data that limits the step
  /// counts as
  /// a wave that crosses a cell in that time.
  double foreseen_rate = 0;

  /// For the limiter: the flagged cells keep their old state for their neighbours to see, and get
  /// no meaningful result. Null freezes none.
  const CellFlags *frozen = nullptr;
};
} // namespace ridg::internal
