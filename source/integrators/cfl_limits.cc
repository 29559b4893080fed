#include <ridg/integrators/cfl_limits.h>

#include <ridg/mesh/tile_grid.h>
#include <ridg/numerics/legendre.h>

#include <cmath>
#include <functional>
#include <numeric>

namespace ridg::internal
{
namespace
{
enum class Waves
{
  scalar, ///< with an upwind flux, systems have the same limits to within 3 %
  rusanov ///< a wave at rest under the dissipation of a fast one
};

enum class Family
{
  RIDG,
  sub_steps,
  LIDG,
  RKDG
};

struct Row
{
  Waves waves;
  Family family;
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
  const std::array by_method{scheme.takes_sub_steps() ? Family::sub_steps : Family::RIDG,
                             Family::LIDG, Family::RKDG};
  const Family family = by_method[static_cast<int>(scheme.method)];
  double limit = 0;
  unsigned int variant = 0;
  for (const Row &row : table)
  {
    // A tile takes the limit of the largest listed one that does not exceed it.
    const bool fits = scheme.method == Method::RKDG ? row.variant == scheme.runge_kutta_order
                                                    : row.variant <= side && row.variant >= variant;
    // At high degree, tiles in basis P can fall below its single cells, but not below those of Q.
    const Basis basis =
        family == Family::RIDG && row.variant == 1 && side > 1 ? Basis::Q : scheme.basis;
    const bool is_for_single_cells =
        family == Family::sub_steps && waves == Waves::scalar && row.variant == 1 && side > 1;
    if (fits && !is_for_single_cells && row.waves == waves && row.family == family &&
        row.dim == dim && (row.basis == basis || dim == 1) && row.safe_cfl[scheme.degree] > 0)
    {
      limit = row.safe_cfl[scheme.degree];
      variant = row.variant;
    }
  }
  // Where they were analysed, the limit was never much below both the implicit one and that of one
  // dimension less.
  if (limit > 0 || family != Family::sub_steps || dim == 1)
    return limit;
  Scheme implicit = scheme;
  implicit.path = Path::sweeps;
  return std::min(tabulated(waves, dim, side, implicit), tabulated(waves, dim - 1, side, scheme));
}

/// In basis Q, the spectral radius of sound over that of a scalar, as a line above its values. In
/// 2D it reaches 1.114 at degree 9, and in 3D 1.051 at degree 4.
double excess_of_system(const unsigned int dim, const Scheme &scheme)
{
  if (scheme.method != Method::RKDG || scheme.basis != Basis::Q || dim == 1)
    return 1;
  return 1 +
         std::max(0.0, dim == 2 ? 0.016 * (scheme.degree - 1.6) : 0.025 * (scheme.degree - 1.9));
}

double stable_cfl(const bool is_system, const bool damps_slow_waves, const unsigned int dim,
                  const unsigned int side, const Scheme &scheme)
{
  const double limit =
      tabulated(Waves::scalar, dim, side, scheme) / (is_system ? excess_of_system(dim, scheme) : 1);
  if (!damps_slow_waves)
    return limit;
  const double at_rest = tabulated(Waves::rusanov, dim, side, scheme);
  if (at_rest > 0)
    return std::min(limit, at_rest);
  // Without an entry, assume the worst: that the directions' dissipation adds up.
  return std::min(limit, tabulated(Waves::rusanov, 1, 1, scheme) / dim);
}

double three_digits(const double value)
{
  const double scale = std::pow(10, 2 - std::floor(std::log10(value)));
  return std::floor(value * scale) / scale;
}
} // namespace

CflLimits cfl_limits(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const TileGrid grid(box, scheme.region_size);
  unsigned int side = scheme.takes_sub_steps() ? ~0U : grid.shortest_side();
  // Sub-steps make no cut in a direction that one tile spans.
  for (unsigned int k = 0; k < box.dim; ++k)
    if (grid.counts()[k] > 1)
      side = std::min<unsigned int>(side, grid.extent({0, 0, 0})[k]);
  const bool is_system = problem.n_components() > 1;
  const double limit = stable_cfl(
      is_system, is_system && problem.flux_kind == NumericalFlux::rusanov, box.dim, side, scheme);
  const double largest = is_system ? margin * largest_automatic : largest_automatic;
  double automatic = limit > 0 ? std::min(three_digits(margin * limit), largest) : 0;
  // Waves often run about as fast in all directions. A step then wastes no part of a sub-step.
  if (scheme.takes_sub_steps() && box.dim > 1)
  {
    const double per_cfl = SubStepRule(box.dim, is_system, scheme).load({1, 1, 1});
    // From this many on, rounding down shortens the step by less than a seventh.
    const double fewest_sub_steps = 6;
    if (const double whole = std::floor(automatic * per_cfl); whole >= fewest_sub_steps)
      automatic = three_digits(whole / per_cfl);
  }
  return {automatic, limit};
}
double sub_step_cfl(const Box &box, const Problem &problem, const Scheme &scheme)
{
  // A system's limit can be 1 % below that of the table, and materials vary.
  return 0.95 * cfl_limits(box, problem,
                           {Method::RKDG, scheme.degree, scheme.basis, 1, scheme.sub_step_order()})
                    .stable;
}

SubStepRule::SubStepRule(const unsigned int dim, const bool is_system, const Scheme &scheme)
{
  // A mode that is barely unstable for a few sub-steps does no harm, since the next survey sees the
  // speed.
  const double share_of_limit = 0.98;
  const Scheme explicit_dg{Method::RKDG, scheme.degree, scheme.basis, 1, scheme.sub_step_order()};
  double total = 0;
  for (unsigned int k = 0; k < dim; ++k)
    total += per_cfl[k] =
        1 / (share_of_limit * stable_cfl(is_system, is_system, k + 1, 1, explicit_dg)) - total;
}

double SubStepRule::load(Coordinates cfl) const
{
  std::sort(cfl.begin(), cfl.end(), std::greater<>());
  return std::inner_product(cfl.begin(), cfl.end(), per_cfl.begin(), 0.0);
}

unsigned int SubStepRule::count(const double load)
{
  // The cap keeps the conversion defined for a load that has blown up, or is NaN.
  return load < 1e4 ? std::max(1U, static_cast<unsigned int>(std::ceil(load))) : 10000;
}

} // namespace ridg::internal
