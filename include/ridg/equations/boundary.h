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
  absorbing,    ///< a layer inside the box damps the waves
  discharge,    ///< for shallow water: so much flows in
  level,        ///< for shallow water: the surface has this height
  normal_depth  ///< for shallow water: it leaves as in a uniform river
};
} // namespace ridg
