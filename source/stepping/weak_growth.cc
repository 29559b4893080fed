#include <ridg/analysis/stability.h>
#include <ridg/equations/wave_system.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/mesh/tile_grid.h>
#include <ridg/stepping/weak_growth.h>

namespace ridg::internal
{
namespace
{
/// A scalar with a constant velocity has one flow. Any other has all directions.
std::vector<Flow> flows_of(const Box &box, const Problem &problem,
                           const std::vector<double> &background)
{
  if (problem.linearity == Linearity::constant_coefficients || problem.n_components() > 1)
    return {unit_flow(problem, box, background)};
  return representative_flows(problem, box, box.dim == 2 ? 5 : 3);
}

/// For single cells. That of the wave equations is twice what the analysis finds, for S speeds down
/// to 0.15 times the P speed.
double largest_rate(const Problem &problem, const Scheme &scheme)
{
  if (!problem.wave_form || scheme.method != Method::RIDG || scheme.basis != Basis::P ||
      problem.flux_kind != NumericalFlux::upwind || scheme.degree > 7)
    return 2e-4;
  if (scheme.degree <= 3)
    return 0;
  if (problem.wave_form->material.values[Moduli::shear] > 0 &&
      problem.wave_form->pairs[0].size() > 1 && problem.wave_form->walls_hold_motion)
    return 4e-5;
  return scheme.degree <= 6 ? 2e-6 : 1e-5;
}

/// The logarithm of the growth per step, or a bound on it where the analysis would take longer than
/// the run.
double growth_rate(const Box &box, const Problem &problem, Scheme scheme, const double cfl,
                   const double n_steps, const std::vector<double> &background)
{
  const bool has_cuts =
      !scheme.takes_sub_steps() || volume(TileGrid(box, scheme.region_size).counts()) > 1;
  if (scheme.method == Method::RKDG || !has_cuts || scheme.path == Path::box_sub_steps ||
      scheme.degree == 0)
    return 0;
  // The growth comes from a region's cut. It has fallen faster than this with the size wherever it
  // was analysed.
  const auto damping = [](const double size) { return 1 / (size * size); };
  const double side = scheme.method == Method::RIDG ? scheme.region_size : 1;
  const double bound = largest_rate(problem, scheme) * damping(side);
  if (bound * n_steps < std::log(tolerable_growth))
    return bound;

  // The eigenvalues of a larger symbol take too long. Smaller tiles grow faster, and so are safe.
  while (scheme.region_size > 2 && symbol_size(problem, scheme) > 350)
    scheme.region_size = (scheme.region_size + 1) / 2;
  const std::vector<Flow> flows = flows_of(box, problem, background);
  const double tile = scheme.method == Method::RIDG ? scheme.region_size : 1;

  // In operations. The analysis may take a tenth of the run; more than a few seconds only for the
  // coarsest sampling.
  const double run = 100 * n_steps * static_cast<double>(volume(box.cells)) *
                     problem.n_components() * scheme.modes(box.dim).size();
  const double per_wave =
      100 * std::pow(symbol_size(problem, scheme), 3) * static_cast<double>(flows.size());
  const auto affordable = [&](const double work)
  { return std::pow(2 * work / per_wave, 1.0 / box.dim); };
  const double samples =
      std::min(affordable(std::min(run / 10 + 1e9, 3e11)), std::clamp(affordable(1e10), 6.0, 32.0));
  if (samples < 4)
    return bound;
  return std::log1p(largest_growth(flows, scheme, static_cast<unsigned int>(samples * tile), cfl)) *
         damping(side / tile);
}
} // namespace

RunPlan plan_for_long_run(const Box &box, const Problem &problem, const SchemeRequest &request,
                          RunPlan chosen, const bool is_cfl_open, const double crossings,
                          const std::vector<double> &background)
{
  const auto is_tolerable = [&](RunPlan &plan)
  {
    const double n_steps = crossings / plan.cfl;
    plan.growth =
        std::exp(n_steps * growth_rate(box, problem, plan.scheme, plan.cfl, n_steps, background));
    return plan.growth < tolerable_growth;
  };
  if (is_tolerable(chosen) || chosen.scheme.method != Method::RIDG)
    return chosen;

  // A smaller step is no remedy: the growth over a given time stays.
  if (request.region_size || request.tolerance || request.predictor == PredictorType::implicit)
    return chosen;
  RunPlan larger = chosen;
  SchemeRequest explicit_request = request;
  explicit_request.predictor = PredictorType::sub_steps;
  larger.scheme.path = choose_path(problem, explicit_request, chosen.scheme.has_limiter);
  // With the whole box as its region, a step has no cut.
  if (larger.scheme.path == Path::box_sub_steps)
    return {larger.scheme, larger.cfl};
  for (unsigned int &size = larger.scheme.region_size = 16; size <= largest_region; size *= 2)
  {
    const CflLimits limits = cfl_limits(box, problem, larger.scheme);
    larger.cfl = is_cfl_open ? limits.automatic : chosen.cfl;
    if (larger.cfl <= limits.stable && is_tolerable(larger))
      return larger;
  }
  return chosen;
}
} // namespace ridg::internal
