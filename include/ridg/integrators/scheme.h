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

  Method method = Method::RIDG;
  unsigned int degree = 3;
  Basis basis = Basis::P;
  unsigned int region_size = 1;
  unsigned int runge_kutta_order = 4;
  unsigned int largest_tile = 32; ///< for LIDG and RKDG
  bool has_limiter = false;
  double tolerance = 1e-4; ///< of the predictor, relative to the highest modes in a region
};

/// Completes the given choices with the fastest safe ones. They depend on the mesh, but not on the
/// partition.
Scheme automatic_scheme(const Box &box, const Problem &problem, Method method, unsigned int degree,
                        Basis basis, std::optional<bool> limiter);

/// Whether the step is a precomputed stencil.
bool uses_stencil(const Problem &problem, const Scheme &scheme);

/// Cells per side of the tiles that the kernels work on. Only for RIDG does it affect the result.
unsigned int tile_size(const Box &box, const Problem &problem, const Scheme &scheme);
} // namespace ridg::internal
