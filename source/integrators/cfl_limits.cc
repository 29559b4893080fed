#include <ridg/integrators/cfl_limits.h>

#include <ridg/mesh/tile_grid.h>
#include <ridg/numerics/legendre.h>

#include <cmath>

namespace ridg::internal
{
namespace
{
enum class Waves
{
  scalar, ///< with an upwind flux, systems have the same limits to within 3 %
  rusanov ///< a wave at rest under the dissipation of a fast one
};

struct Row
{
  Waves waves;
  Method method;
  unsigned int variant; ///< RIDG's region size, or RKDG's order
  unsigned int dim;
  Basis basis;
  std::array<double, max_degree + 1> safe_cfl; ///< by degree; 0 where there is none
};

const std::vector<Row> table{
#include "cfl_table.inc"
};

/// The share of the limit that `automatic` takes. It covers the sampling of the analysis, and
/// speeds that vary within a step.
constexpr double margin = 0.9;

/// Beyond one cell per step the error in time dominates, and a rim of one cell is too thin.
constexpr double largest_automatic = 1;

/// Zero if there is no entry.
double tabulated(const Waves waves, const unsigned int dim, const unsigned int side,
                 const Scheme &scheme)
{
  double limit = 0;
  for (const Row &row : table)
  {
    // Rows ascend in region size. A larger tile than any listed takes the last one's limit.
    const bool fits = scheme.method == Method::RKDG ? row.variant == scheme.runge_kutta_order
                                                    : row.variant <= side;
    // At high degree, tiles in basis P can fall below its single cells, though not below those of
    // Q.
    const Basis basis =
        scheme.method == Method::RIDG && row.variant == 1 && side > 1 ? Basis::Q : scheme.basis;
    if (fits && row.waves == waves && row.method == scheme.method && row.dim == dim &&
        (row.basis == basis || dim == 1) && row.safe_cfl[scheme.degree] > 0)
      limit = row.safe_cfl[scheme.degree];
  }
  return limit;
}

double three_digits(const double value)
{
  const double scale = std::pow(10, 2 - std::floor(std::log10(value)));
  return std::floor(value * scale) / scale;
}
} // namespace

CflLimits cfl_limits(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const unsigned int side = TileGrid(box, scheme.region_size).shortest_side();
  const bool is_system = problem.n_components() > 1;
  double limit = tabulated(Waves::scalar, box.dim, side, scheme);
  if (is_system && problem.flux_kind == NumericalFlux::rusanov)
  {
    // Without an entry, assume the worst: that the directions' dissipation adds up.
    const double at_rest = tabulated(Waves::rusanov, box.dim, side, scheme);
    limit =
        std::min(limit, at_rest > 0 ? at_rest : tabulated(Waves::rusanov, 1, 1, scheme) / box.dim);
  }
  const double largest = is_system ? margin * largest_automatic : largest_automatic;
  return {limit > 0 ? std::min(three_digits(margin * limit), largest) : 0, limit};
}
} // namespace ridg::internal
