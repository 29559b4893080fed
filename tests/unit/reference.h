#pragma once

#include <ridg/mesh/space.h>

#include <functional>

namespace ridg::internal
{
/// A conservation law at single points, stated apart from the library's equations.
struct ReferenceLaw
{
  using Values = std::vector<double>;

  std::function<Values(const Values &state, unsigned int direction)> flux;
  std::function<Values(const Values &low, const Values &high, unsigned int direction)> face_flux;
  bool is_linear = false;

  /// The state beyond a face of the box that is not periodic.
  std::function<Values(const Values &inside, unsigned int face)> beyond = {};
};

/// One step as Guthrey and Rossmanith (2019) write it, with no thought for
/// speed: each region's block system is assembled with exact integration and solved by Newton's
/// method. It shares no numerics with the library.
State reference_step(const Space &space, const ReferenceLaw &law, const State &state,
                     double step_size, bool is_regional, int tile_size = 1);

/// One step of the classical Runge-Kutta scheme, with the same exact integration.
State reference_runge_kutta(const Space &space, const ReferenceLaw &law, const State &state,
                            double step_size);
} // namespace ridg::internal
