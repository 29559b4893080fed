#pragma once

#include <ridg/equations/points.h>

namespace ridg::internal
{
/// The terms of a law that are no divergence of its flux, on arrays at the nodes.
class NodalForces
{
public:
  NodalForces() = default;
  NodalForces(const NodalForces &) = delete;
  NodalForces &operator=(const NodalForces &) = delete;
  virtual ~NodalForces() = default;

  /// result += duration * (the forces within each cell). `scratch` holds two components.
  virtual void add_forces(const Points &points, const Vec *values, double duration, Vec *result,
                          Vec *scratch) const = 0;

  /// momentum -= courant (l J_low + r J_high), for `size` values of the momentum along k.
  virtual void add_jumps(unsigned int k, double courant, const Vec *low, const Vec *high,
                         Vec *momentum, std::size_t size) const = 0;
};
} // namespace ridg::internal
