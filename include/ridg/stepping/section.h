#pragma once

#include <ridg/geometry/box.h>

namespace ridg::internal
{
/// A part of a plane along the axes, between two corners.
struct Section
{
  /// The direction in which the corners agree. Throws InputError unless there is just one, and they
  /// lie in the box.
  unsigned int normal(const Box &box) const;

  Coordinates lower;
  Coordinates upper;
};
} // namespace ridg::internal
