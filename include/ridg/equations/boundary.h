#pragma once

namespace ridg
{
enum class Boundary
{
  periodic,
  inflow,
  outflow,
  wall,
  outlet,       ///< an outflow face through which nothing enters
  free_surface, ///< no pressure or traction
  absorbing     ///< a layer inside the box damps the waves
};
} // namespace ridg
