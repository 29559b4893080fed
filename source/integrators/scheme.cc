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

unsigned int automatic_runge_kutta_order(const unsigned int degree)
{
  return std::min(degree + 1, 4U);
}

unsigned int automatic_region_size(const Box &box, const Equation &equation, const Scheme &scheme)
{
  Scheme published = scheme;
  published.region_size = 1;
  if (scheme.method != Method::RIDG || uses_stencil(equation, published))
    return 1;
  const std::array<unsigned int, max_dimension> by_dimension{16, 8, 4};
  return filling_lanes(box, by_dimension[box.dim - 1], 2);
}

bool uses_stencil(const Equation &equation, const Scheme &scheme)
{
  return equation.linearity == Linearity::constant_coefficients &&
         (scheme.method == Method::LIDG ||
          (scheme.method == Method::RIDG && scheme.region_size == 1));
}

unsigned int tile_size(const Box &box, const Equation &equation, const Scheme &scheme)
{
  if (uses_stencil(equation, scheme))
    return 1;
  if (scheme.method == Method::RIDG)
    return scheme.region_size;

  // Large tiles have less surface, but their arrays should stay near the first-level cache.
  const std::size_t most_values = 1024;
  const std::size_t per_cell = equation.n_components() * power(scheme.degree + 1, box.dim);
  unsigned int size = 32;
  while (size > 2 && per_cell * power(size, box.dim) > most_values)
    size /= 2;
  return filling_lanes(box, size, 1);
}
} // namespace ridg::internal
