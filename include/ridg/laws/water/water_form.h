#pragma once

#include <optional>
#include <ridg/equations/equation.h>
#include <ridg/numerics/inverse_cube_root.h>

namespace ridg::internal
{
/// What the methods must know of shallow water besides its fluxes. An array holds the depth, the
/// discharge or the velocity, and then with a bed its height or that of the surface.
///
/// With a bed, the flux leaves the pressure out. It acts with the bed's slope, as the force
/// -g h grad(surface), which vanishes at every point of a lake at rest. At a face that force is a
/// jump J, which the numerical flux gives in the bed's place. The low side's flux of the normal
/// discharge is F + J, and the high side's F - J.
struct WaterForm
{

  /// g n^2 at each point, where n is Manning's coefficient.
  void roughness(const Points &points, Vec *result) const;
  /// The rate g n^2 |u| / h^(4/3), at which friction takes the discharge away.
  static Vec drag(const Vec &roughness, const Vec &depth, const Vec &speed)
  {
    const Vec root = inverse_cube_root(depth);
    return select(depth > Vec(shallowest), roughness * speed * (root * root) * (root * root),
                  Vec(0.0));
  }
  /// The share of a speed that an implicit Euler step leaves. Unlike an explicit step, it holds at
  /// any depth.
  static Vec share_after(const Vec &drag, const double duration)
  {
    return 2.0 / (1.0 + sqrt(1.0 + 4 * duration * drag));
  }

  /// Less has no velocity. It only keeps the arithmetic in range.
  static constexpr double shallowest = 1e-100;

  /// Water that is no deeper is dry, and at rest. By default that is a billionth of the greatest
  /// depth, which lets a sheet of rain run beside an ocean.
  double film(const double deepest) const { return dry_depth.value_or(1e-9 * deepest); }

  unsigned int dim;
  double gravity;
  Field bed = {};          ///< empty if it is flat
  Field manning = {};      ///< empty without friction
  Field infiltration = {}; ///< may be empty
  std::optional<double> dry_depth = {};
};
} // namespace ridg::internal
