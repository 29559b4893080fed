#pragma once

namespace ridg
{
enum class Boundary
{
  periodic,
  inflow,
  outflow,
  wall
};
} // namespace ridg
