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
  scalar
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

double tabulated(const Waves waves, const Box &box, const Scheme &scheme)
{
  const unsigned int side = TileGrid(box, scheme.region_size).shortest_side();
  double limit = 0;
  for (const Row &row : table)
  {
    // Rows ascend in region size. A larger tile than any listed takes the last one's limit.
    const bool fits = scheme.method == Method::RKDG ? row.variant == scheme.runge_kutta_order
                                                    : row.variant <= side;
    if (fits && row.waves == waves && row.method == scheme.method && row.dim == box.dim &&
        (row.basis == scheme.basis || box.dim == 1) && row.safe_cfl[scheme.degree] > 0)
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

CflLimits cfl_limits(const Box &box, const Equation & /*equation*/, const Scheme &scheme)
{
  const double limit = tabulated(Waves::scalar, box, scheme);
  return {limit > 0 ? std::min(three_digits(margin * limit), largest_automatic) : 0, limit};
}
} // namespace ridg::internal
