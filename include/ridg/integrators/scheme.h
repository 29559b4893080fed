#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/box.h>
#include <ridg/numerics/modes.h>

namespace ridg
{
enum class Method
{
  RIDG, ///< regionally-implicit predictor, explicit corrector
  LIDG, ///< locally-implicit (Lax-Wendroff) predictor, explicit corrector
  RKDG  ///< explicit Runge-Kutta
};
} // namespace ridg

namespace ridg::internal
{
/// The choices that define a discretisation.
struct Scheme
{
  Method method = Method::RIDG;
  unsigned int degree = 3;
  Basis basis = Basis::P;
  unsigned int region_size = 1;
  unsigned int runge_kutta_order = 4;
  bool has_limiter = false;
  double tolerance = 1e-4; ///< of the predictor, relative to the highest modes in a region
};

unsigned int automatic_runge_kutta_order(unsigned int degree);

double automatic_tolerance(const Equation &equation, Method method);

/// The fastest safe choice. It depends on the mesh, but not on the partition.
unsigned int automatic_region_size(const Box &box, const Problem &problem, const Scheme &scheme);

/// Whether the step is a precomputed stencil.
bool uses_stencil(const Problem &problem, const Scheme &scheme);

/// Cells per side of the tiles that the kernels work on. Only for RIDG does it affect the result.
unsigned int tile_size(const Box &box, const Problem &problem, const Scheme &scheme);
} // namespace ridg::internal
