#pragma once

#include <ridg/equations/problem.h>
#include <ridg/geometry/box.h>
#include <ridg/integrators/method.h>
#include <ridg/numerics/modes.h>

#include <optional>

namespace ridg::internal
{
/// The code that takes the steps. choose_path() decides it.
enum class Path
{
  // The LinearIntegrator.
  stencils,         ///< RIDG: every pattern of cells that can have a stencil has one
  mixed,            ///< RIDG: only those whose stencil repays its set-up, and sub-steps elsewhere
  box_sub_steps,    ///< RIDG: the whole box takes sub-steps, as one region
  series,           ///< LIDG
  horner,           ///< RKDG
                    // The matrix-free methods.
  sub_steps,        ///< RIDG, explicit
  sweeps,           ///< RIDG, implicit, for a scalar
  region_iteration, ///< RIDG, implicit, for a system
  cell_iteration,   ///< LIDG
  stages            ///< RKDG
};

/// The choices that define a discretisation.
struct Scheme
{
  Modes modes(const unsigned int dim) const { return {dim, degree, basis}; }

  bool is_linear() const { return path <= Path::horner; }
  /// On regions with cuts.
  bool takes_sub_steps() const { return path == Path::sub_steps; }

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
  /// Whether a box without stencils may take the long sub-steps of a StagePolynomial.
  bool allows_long_sub_steps = false;
  unsigned int level_tile = 0;    ///< with levels: the size of their tiles
  unsigned int level_block = 0;   ///< and the most cells per side that those are joined into
  unsigned int largest_tile = 32; ///< for LIDG and RKDG
  bool has_limiter = false;
  double tolerance = 1e-4; ///< of the predictor, relative to the highest modes in a region
  Path path = Path::stencils;
  /// The length of the run, which Path::mixed weighs set-ups against. This is the guess if it is
  /// not known.
  double expected_steps = 1000;
  Precision precision = Precision::double_precision;
};

/// Cells per side of the tiles that the kernels work on. Only for RIDG does it affect the result.
unsigned int tile_size(const Box &box, const Problem &problem, const Scheme &scheme);
/// The tile size up to `largest` with the least work when each lane holds a tile, with `rim` more
/// cells per side. Only tiles of one shape share a vector, so that on a small mesh a smaller size
/// can be cheaper.
unsigned int cheapest_size(const Box &box, unsigned int largest, unsigned int rim);

} // namespace ridg::internal
