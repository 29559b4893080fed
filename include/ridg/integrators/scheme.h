#pragma once

#include <ridg/equations/problem.h>
#include <ridg/integrators/method.h>
#include <ridg/mesh/box.h>
#include <ridg/numerics/modes.h>

#include <optional>

namespace ridg::internal
{
/// The choices that define a discretisation.
struct Scheme
{
  Modes modes(const unsigned int dim) const { return {dim, degree, basis}; }

  bool takes_sub_steps() const
  {
    return method == Method::RIDG && predictor == PredictorType::sub_steps;
  }

  const char *predictor_name() const
  {
    return method == Method::RKDG ? "none" : (takes_sub_steps() ? "sub-steps" : "implicit");
  }

  /// From degree 6 on, the error of the classical scheme would hide that in space.
  unsigned int sub_step_order() const
  {
    return std::max(runge_kutta_order, degree > 5 ? 5 : std::min(degree + 1, 4U));
  }

  Method method = Method::RIDG;
  unsigned int degree = 3;
  Basis basis = Basis::P;
  unsigned int region_size = 1;
  unsigned int runge_kutta_order = 4;
  unsigned int largest_tile = 32; ///< for LIDG and RKDG
  bool has_limiter = false;
  double tolerance = 1e-4; ///< of the predictor, relative to the highest modes in a region
  PredictorType predictor = PredictorType::implicit;
  bool iterates =
      false; ///< whether a tolerance was asked for, which a source then gets the iteration with
  /// If set, RIDG takes sub-steps on a linear law wherever a stencil would not repay its set-up in
  /// this many steps.
  std::optional<double> planned_steps = {};
};

/// Whether the LinearIntegrator takes the steps.
bool uses_linear_kernels(const Problem &problem, const Scheme &scheme);

/// Cells per side of the tiles that the kernels work on. Only for RIDG does it affect the result.
unsigned int tile_size(const Box &box, const Problem &problem, const Scheme &scheme);
/// The tile size up to `largest` with the least work when each lane holds a tile, with `rim` more
/// cells per side. Only tiles of one shape share a vector, so that on a small mesh a smaller size
/// can be cheaper.
unsigned int cheapest_size(const Box &box, unsigned int largest, unsigned int rim);

} // namespace ridg::internal
