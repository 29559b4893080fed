// Plain forms of the schemes, with no thought for speed. They share no numerics with the library.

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

/// One step as Guthrey and Rossmanith (2019) write it: each region's block system is assembled with
/// exact integration and solved by Newton's method.
State reference_step(const Space &space, const ReferenceLaw &law, const State &state,
                     double step_size, bool is_regional, int tile_size = 1);

/// One step of the classical Runge-Kutta scheme. The flux is collocated at p + 1 Gauss points per
/// direction, which is exact for a linear law.
State reference_runge_kutta(const Space &space, const ReferenceLaw &law, const State &state,
                            double step_size);

/// One step in sub-steps of an order from 2 to 5, with the same collocation. `counts` has their
/// number for each tile, x fastest, or one number for all.
State reference_sub_steps(const Space &space, const ReferenceLaw &law, const State &state,
                          double step_size, int tile_size, int order,
                          const std::vector<int> &counts);
} // namespace ridg::internal
