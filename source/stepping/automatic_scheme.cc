#include <ridg/integrators/cfl_limits.h>
#include <ridg/mesh/locator.h>
#include <ridg/mesh/split_region.h>
#include <ridg/mesh/tile_grid.h>
#include <ridg/stepping/automatic_scheme.h>

namespace ridg::internal
{
namespace
{
/// The initial |speed| / dx in each direction, on a coarse lattice over the box.
class SpeedMap
{
public:
  SpeedMap(const Box &box, const Problem &problem, const Field &initial)
      : cells(box.cells), lattice(box)
  {
    // At most 4,096 samples, which cost less than a step.
    const std::array<int, max_dimension> most{1024, 64, 16};
    const bool is_known = static_cast<bool>(initial);
    for (unsigned int k = 0; k < box.dim; ++k)
      lattice.cells[k] = is_known ? std::min(box.cells[k], most[box.dim - 1]) : 1;
    rates.resize(volume(lattice.cells));
    if (!is_known)
      return;
    Locator locator(lattice, problem, {0.5});
    for (std::size_t first = 0; first < rates.size(); first += n_lanes)
    {
      const Offsets numbers = consecutive(first, rates.size(), 1);
      Patch patch;
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        patch.first[lane] = unflatten(numbers[lane], lattice.cells);
      const Points points = locator.in_cells(patch, {0});
      PointState state;
      initial(1, points.position(), state.data());
      problem.to_conserved(1, state.data());
      for (unsigned int k = 0; k < box.dim; ++k)
      {
        std::array<Vec, 2> speeds;
        problem.wave_speeds(k, points, state.data(), &speeds[0], &speeds[1]);
        const PerLane<double> lanes =
            lanes_of(largest_magnitude(speeds.data(), 2) / box.cell_size(k));
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          fastest = std::max(fastest, rates[numbers[lane]][k] = lanes[lane]);
      }
    }
  }

  /// SubStepRule::load() of a tile's region, if the largest CFL number in the box is 1.
  double load(const SubStepRule &rule, const Index &first, const Index &extent) const
  {
    if (fastest == 0 || !std::isfinite(fastest))
      return rule.load({1, 1, 1});
    Index begin{};
    Index end{};
    for (unsigned int k = 0; k < max_dimension; ++k)
    {
      const auto sample = [&](const int cell)
      {
        return static_cast<int>(std::int64_t{std::clamp(cell, 0, cells[k] - 1)} * lattice.cells[k] /
                                cells[k]);
      };
      begin[k] = sample(first[k] - 1);
      end[k] = sample(first[k] + extent[k]) + 1;
    }
    double result = 0;
    for_each_index(
        end - begin, [&](const Index &place)
        { result = std::max(result, rule.load(rates[flatten(begin + place, lattice.cells)])); });
    return result / fastest;
  }

  double fastest = 0;

private:
  Index cells;
  Box lattice;
  std::vector<Coordinates> rates;
};

/// Large tiles spend less on rims, and small ones follow the local speeds. Sizes are powers of two,
/// which p4est can partition.
unsigned int sub_step_region_size(const Box &box, const Problem &problem, const Scheme &scheme,
                                  const Field &initial)
{
  // Beyond these sizes a region leaves the cache.
  const std::array<unsigned int, max_dimension> largest{largest_region, 32, 16};
  const unsigned int widest_vector = 8;
  const std::size_t most_tiles_tried = 512;
  // Threads and ranks share whole tiles. Only a mesh that is too small for them may have few.
  const bool is_small =
      volume(box.cells) * problem.n_components() * power(scheme.degree + 1, box.dim) < 4000;
  const double fewest_tiles = is_small ? 1 : 4;

  // Where data drives the flow, all tiles take the same number of sub-steps.
  const SpeedMap speeds(box, problem,
                        problem.has_source() || problem.coefficients.depends_on_time ? Field()
                                                                                     : initial);
  const SubStepRule rule(problem.dim, problem.n_components() > 1, scheme);
  unsigned int best = 0;
  double least = HUGE_VAL;
  for (unsigned int size = 4; size <= largest[box.dim - 1]; size *= 2)
  {
    const TileGrid grid(box, size);
    const std::size_t n_tiles = volume(grid.counts());
    const std::size_t n_tried = std::min(n_tiles, most_tiles_tried);
    double work = 0;
    for (std::size_t i = 0; i < n_tried; ++i)
    {
      // Steps by the golden ratio spread over all directions.
      const auto scattered = static_cast<std::size_t>(std::fmod(0.6180339887 * i, 1) * n_tiles);
      const Index tile = unflatten(n_tried == n_tiles ? i : scattered, grid.counts());
      const Index part =
          SplitRegion(box, grid.first_cell(tile), grid.extent(tile), widest_vector).patch.extent;
      // As in SplitRegion, the faces between lanes cost a part of a cell. Loading and storing a
      // region cost
      // about half a sub-step.
      double per_cell = 1;
      for (unsigned int k = 0; k < box.dim; ++k)
        per_cell += 0.3 / part[k];
      work +=
          per_cell * volume(part) *
          (SubStepRule::count(speeds.load(rule, grid.first_cell(tile), grid.extent(tile))) + 0.5);
    }
    work *= std::max<double>(n_tiles, fewest_tiles) / n_tried;
    if (work < least)
    {
      least = work;
      best = size;
    }
  }
  return best;
}

} // namespace

Scheme automatic_scheme(const Box &box, const Problem &problem, const SchemeRequest &request,
                        const Field &initial)
{
  const bool is_system = problem.n_components() > 1;
  Scheme scheme{request.method, request.degree, request.basis, request.region_size.value_or(1)};
  scheme.runge_kutta_order = request.runge_kutta_order.value_or(std::min(scheme.degree + 1, 4U));
  scheme.has_limiter =
      scheme.degree > 0 &&
      request.limiter.value_or(problem.linearity == Linearity::nonlinear || problem.bounds ||
                               (problem.has_solids && !is_system));
  // RIDG's iteration for a system starts within the discretisation error. All others start far
  // away.
  scheme.tolerance =
      request.tolerance.value_or(scheme.method == Method::RIDG && is_system ? 0.1 : 1e-4);
  scheme.precision = request.precision;
  scheme.path = choose_path(problem, request, scheme.has_limiter);
  // Their polynomials fit only the spectrum of these. Layers and split sources need short steps.
  scheme.allows_long_sub_steps =
      scheme.method == Method::RIDG && !request.predictor && !request.runge_kutta_order &&
      problem.wave_form && problem.flux_kind == NumericalFlux::upwind && box.dim > 1 &&
      scheme.degree >= 3 && !problem.has_layers() && !problem.source_depends_on_state();
  if (scheme.method != Method::RIDG || request.region_size || scheme.is_linear())
    return scheme;

  // A system iterates on its whole region, which should stay in the cache.
  const std::array<unsigned int, max_dimension> implicit_sizes{16, is_system ? 4U : 8U, 4};
  scheme.region_size = scheme.takes_sub_steps()
                           ? sub_step_region_size(box, problem, scheme, initial)
                           : cheapest_size(box, implicit_sizes[box.dim - 1], is_system ? 2 : 1);
  return scheme;
}
double initial_wave_rate(const Box &box, const Problem &problem, const Field &initial)
{
  return SpeedMap(box, problem, initial).fastest;
}

} // namespace ridg::internal
