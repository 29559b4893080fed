#pragma once

namespace ridg
{
enum class Boundary
{
  periodic, ///< or, for a face inside the box, no boundary at all
  inflow,
  outflow,
  wall
};
} // namespace ridg
