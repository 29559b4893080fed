#include <ridg/integrators/scheme.h>

#include <ridg/mesh/tile_grid.h>
#include <ridg/numerics/simd.h>

namespace ridg::internal
{
namespace
{
/// Halves a tile size until the mesh has enough tiles to fill the widest SIMD vector.
unsigned int filling_lanes(const Box &box, unsigned int size, const unsigned int smallest)
{
  const std::size_t enough = 8;
  while (size > smallest && volume(TileGrid(box, size).counts()) < enough)
    size /= 2;
  return size;
}
} // namespace

Scheme automatic_scheme(const Box &box, const Problem &problem, const Method method,
                        const unsigned int degree, const Basis basis,
                        const std::optional<bool> limiter)
{
  const Equation &equation = *problem.equation;
  Scheme scheme{method, degree, basis};
  scheme.runge_kutta_order = std::min(degree + 1, 4U);
  scheme.has_limiter = degree > 0 && limiter.value_or(equation.linearity == Linearity::nonlinear);
  scheme.tolerance = method == Method::RIDG && equation.n_components() > 1 ? 1e-2 : 1e-4;
  const std::array<unsigned int, max_dimension> region_sizes{16, 8, 4};
  if (method == Method::RIDG && !uses_stencil(problem, scheme))
    scheme.region_size = filling_lanes(box, region_sizes[box.dim - 1], 2);
  return scheme;
}

bool uses_stencil(const Problem &problem, const Scheme &scheme)
{
  const Equation &equation = *problem.equation;
  if (equation.linearity != Linearity::constant_coefficients || !problem.source.empty() ||
      scheme.has_limiter)
    return false;
  // In basis Q, sum factorisation beats dense blocks. Inflow data needs the stages' own times.
  if (scheme.method == Method::RKDG)
    return (scheme.basis == Basis::P || equation.dim == 1) && problem.inflow.empty();
  // Beyond this size, the set-up for a system in 3D takes minutes, and its dense blocks are no
  // faster.
  const bool is_too_large = equation.dim == 3 && equation.n_components() > 1 && scheme.degree > 3;
  return scheme.method == Method::LIDG || (scheme.region_size == 1 && !is_too_large);
}

unsigned int tile_size(const Box &box, const Problem &problem, const Scheme &scheme)
{
  if (uses_stencil(problem, scheme))
    return 1;
  if (scheme.method == Method::RIDG)
    return scheme.region_size;

  // Large tiles have less surface, but their arrays should stay near the first-level cache.
  const std::size_t most_values = 1024;
  const std::size_t per_cell = problem.equation->n_components() * power(scheme.degree + 1, box.dim);
  unsigned int size = scheme.largest_tile;
  while (size > 2 && per_cell * power(size, box.dim) > most_values)
    size /= 2;
  return filling_lanes(box, size, 1);
}
} // namespace ridg::internal
