#include <ridg/stepping/setup.h>

#include <ridg/equations/layer_rates.h>
#include <ridg/equations/losses.h>
#include <ridg/equations/quality_fit.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/limiter/admissibility.h>
#include <ridg/mesh/wave_features.h>
#include <ridg/stepping/automatic_scheme.h>
#include <ridg/stepping/layer_echo.h>
#include <ridg/stepping/make_problem.h>
#include <ridg/stepping/weak_growth.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
/// Larger tiles refine too much, and smaller ones pay for their rims.
unsigned int usual_level_tile(const Box &box)
{
  return box.dim == 1 ? 16 : 8;
}
} // namespace

Setup::Setup(const Request &request)
    : naming(request.naming), warnings(request.warnings), box(request.box),
      problem(make_problem(request, warnings)), initial(problem.completed(request.initial)),
      solid(request.solid), refinement(request.refinement), fixed_steps(request.fixed_steps),
      period(request.period), probes(request.probes), probe_interval(request.probe_interval),
      sections(request.sections), frequencies(request.frequencies)
{
  if (request.scheme.region_size == 0U)
    naming.refuse("Discretization/Region size", "give 1 or more.");
  SchemeRequest choices = request.scheme;
  if (request.cuts_cells.value_or(false) && solid && !problem.wave_form && !choices.limiter)
    choices.limiter = true;
  scheme = automatic_scheme(box, problem, choices, initial);
  if (request.keeps_tiles_whole)
    fit_tiles(request);
  if (problem.bounds && !scheme.has_limiter)
    warnings.push_back(naming.where("Equation/Bounds") + " has no effect without the limiter.");
  naming.blame("Output/Probes", [&] { require_inside(box, probes, "probe"); });
  for (std::size_t i = 0; i < sections.size(); ++i)
    try
    {
      sections[i].normal(box);
    }
    catch (const InputError &error)
    {
      naming.refuse("Output/Sections", fmt::format("section {}: {}", i + 1, error.what()));
    }
  if (request.is_only_analysed)
    return;

  check_features(request);
  if (problem.wave_form && problem.wave_form->has_losses())
    check_losses(request);
  if (!frequencies.empty())
    check_frequencies(request);
  choose_cuts(request);
  plan_layers();
  if (refinement.n_levels > 0)
  {
    check_levels(request);
    problem.n_finer_levels = refinement.n_levels;
    if (scheme.method == Method::RIDG && !scheme.is_linear() && !request.scheme.region_size)
      scheme.region_size = scheme.takes_sub_steps() ? usual_level_tile(box) : 4;
  }
  choose_cfl(request);
  if (std::isfinite(duration()))
    naming.blame_equation([&] { plan_for_duration(request); });
  if (refinement.n_levels > 0)
    scheme.level_tile =
        scheme.method == Method::RIDG && !scheme.is_linear() && scheme.region_size > 1
            ? scheme.region_size
            : usual_level_tile(box);
  // Larger regions leave the cache.
  if (refinement.n_levels > 0 && !scheme.is_linear() && !request.scheme.region_size)
    scheme.level_block = box.dim == 3 ? 8 : 32;
}

void Setup::check_losses(const Request &request)
{
  // Below third order, sub-steps amplify what rings.
  if (problem.wave_form->has_poles() && !request.scheme.runge_kutta_order)
    scheme.runge_kutta_order = std::max(scheme.runge_kutta_order, 3U);
  naming.blame_equation([&] { fit_material(); });
  if (const double error = problem.wave_form->quality_error; error > QualityFit::tolerance)
    warnings.push_back(naming.message(
        "Equation/Frequency band",
        fmt::format("the quality factor is fitted only to {:.0f} %. Give a narrower band, or a "
                    "quality that changes more slowly than f or 1/f.",
                    100 * error)));
}

void Setup::fit_material()
{
  // So many find a body that fills a thirtieth of each side in 3D.
  const unsigned int n_places = problem.has_materials() ? 32768 : 1;
  LossScales scales{{}, HUGE_VAL, sub_step_cfl(box, problem, scheme), box.upper[0] - box.lower[0]};
  for (unsigned int k = 0; k < box.dim; ++k)
    scales.cell_size = std::min(scales.cell_size, box.cell_size(k));
  for (unsigned int sample = 1; sample <= n_places; ++sample)
    if (std::vector<double> place = box.from_unit_cube(scattered_point(sample));
        sample == 1 || !solid || solid.at(place).front() == 0)
      scales.places.push_back(std::move(place));
  problem.replace_law(fit_losses(problem.law(), scales));
}

void Setup::choose_cuts(const Request &request)
{
  const bool is_possible = problem.wave_form ? scheme.is_linear() : scheme.has_limiter;
  cuts_cells =
      request.cuts_cells.value_or(true) && is_possible && (solid || problem.has_materials());
  problem.averages_jumps = !(cuts_cells && problem.wave_form);
  if (request.cuts_cells.value_or(false) && !is_possible)
    naming.refuse(
        "Mesh/Cut cells",
        problem.wave_form
            ? "waves have cut cells only with the Limiter and the Region size automatic. "
              "Leave it automatic."
            : "this equation has cut cells only at a Solid, with the Limiter and a Degree "
              "of 1 or more. Leave it automatic.");
}

Setup Setup::refined() const
{
  Setup finer = *this;
  for (unsigned int k = 0; k < box.dim; ++k)
    finer.box.cells[k] *= 2;
  finer.box.grain = 2;
  finer.known_walls = std::make_shared<std::optional<WallGeometry>>();
  finer.problem = problem.refined();
  if (problem.wave_form && problem.wave_form->has_losses())
    finer.fit_material();
  finer.fixed_steps = 0;
  finer.scheme.expected_steps *= 2;
  // A level that is made anew every few steps would not repay its stencils.
  if (scheme.method == Method::RIDG && scheme.is_linear() && !refinement.is_fixed)
    finer.scheme.path = Path::box_sub_steps;
  if (const double limit = cfl_limits(finer.box, finer.problem, finer.scheme).automatic;
      limit > 0 && cfl <= cfl_limits(box, problem, scheme).automatic)
    finer.cfl = std::min(cfl, limit);
  return finer;
}

void Setup::fit_tiles(const Request &request)
{
  for (unsigned int size = tile_size(box, problem, scheme); !request.keeps_tiles_whole(size);
       size = tile_size(box, problem, scheme))
  {
    if (request.scheme.region_size && scheme.method == Method::RIDG)
      naming.refuse("Discretization/Region size", "the partition splits tiles of this region size. "
                                                  "Choose a smaller one, or leave it automatic.");
    scheme.largest_tile = scheme.region_size = size / 2;
  }
}

/// Layers are exact between short steps, which take several times as long as stencils.
void Setup::plan_layers()
{
  // With the error of the scheme on top, the first keeps a result within the second.
  const double quick_limit = 0.008;
  const double tolerated = 0.01;
  const bool is_thick = problem.thinnest_layer() >= thinnest_exact_layer;
  // Between long steps, a layer drains the waves near a cut-off, or amplifies them.
  problem.rings_in_layers = rings_in_layers(box, problem);
  if (problem.rings_in_layers && scheme.path == Path::mixed)
    scheme.path = Path::box_sub_steps;
  if (problem.rings_in_layers && (!is_thick || scheme.path == Path::stencils))
    warnings.push_back(naming.message(
        "Boundary conditions/Absorbing cells",
        "a Drude or Lorentz pole lies in a layer, which then distorts waves near a cut-off. Give "
        "at least 8 of these cells, and leave Region size, Predictor and CFL automatic."));
  LayerEcho echo(box, problem, initial, probes,
                 !is_thick || scheme.path == Path::mixed || scheme.path == Path::stencils,
                 scheme.degree);
  if (is_thick && scheme.path == Path::mixed && echo.share() > quick_limit)
  {
    scheme.path = Path::box_sub_steps;
    echo = LayerEcho(box, problem, initial, probes, false, scheme.degree);
  }
  if (echo.share() <= tolerated)
    return;
  const std::string cause = echo.of_long_waves > echo.of_grazing_waves
                                ? "these long waves"
                                : fmt::format("the waves that meet {} at {:.0f} degrees",
                                              side_name(echo.face), echo.degrees);
  warnings.push_back(naming.message(
      "Boundary conditions/Absorbing cells",
      fmt::format(
          "the layers may return {:.0f} % of {}. {}", 100 * std::min(echo.share(), 1.0), cause,
          is_thick && scheme.path == Path::stencils
              ? "Leave Region size, Predictor and CFL automatic."
              : "Give more of these cells, and at least 8, in a box that is wider by as many.")));
}

void Setup::choose_cfl(const Request &request)
{
  if (!(request.cfl.value_or(1) > 0))
    naming.refuse("Time stepping/CFL", "give a number above 0.");
  cfl = request.cfl.value_or(cfl_limits(box, problem, scheme).automatic);
  if (cfl == 0)
    naming.refuse("Discretization/Runge-Kutta order",
                  fmt::format("order {} is unstable at degree {} for every CFL number, so that "
                              "there is no automatic one. Use order 3 or more.",
                              scheme.runge_kutta_order, scheme.degree));
}

void Setup::plan_for_duration(const Request &request)
{
  // The speeds of a linear law are those of any state.
  const bool is_nonlinear = problem.linearity == Linearity::nonlinear;
  const Field zero(problem.n_components(),
                   [m = problem.n_components()](const unsigned int count, const Rows & /*position*/,
                                                const Rows & /*state*/, Vec *values)
                   { std::fill_n(values, m * count, Vec(0.0)); });
  const double crossings =
      duration() * initial_wave_rate(box, problem, initial || is_nonlinear ? initial : zero);
  const auto n_fixed = static_cast<double>(fixed_steps);
  scheme.expected_steps =
      fixed_steps > 0 ? n_fixed : std::max(1.0 + request.n_frames, crossings / cfl);

  // Other checks speak of a step beyond the limit, too many steps, and a state that is not
  // admissible. The analysis knows neither hidden variables nor a vacuum.
  const double used = fixed_steps > 0 ? crossings / n_fixed : cfl;
  const bool is_plausible =
      used > 0 && used <= cfl_limits(box, problem, scheme).stable && crossings / used < 1e12;
  const std::vector<double> state = background();
  const bool lacks_state = is_nonlinear && problem.n_components() > 1 &&
                           (state.empty() || (problem.allows_vacuum && state[0] == 0));
  if (!is_plausible || lacks_state || problem.n_hidden > 0)
    return;

  SchemeRequest open_choices = request.scheme;
  if ((request.keeps_tiles_whole || refinement.n_levels > 0) && !scheme.is_linear())
    open_choices.region_size = scheme.region_size;
  const RunPlan plan = plan_for_long_run(box, problem, open_choices, {scheme, used},
                                         fixed_steps == 0 && !request.cfl, crossings, state);
  scheme = plan.scheme;
  cfl = fixed_steps > 0 ? cfl : plan.cfl;
  if (plan.growth >= tolerable_growth)
    warnings.push_back(naming.message(
        "Time stepping/End time",
        fmt::format(
            "in about {:.2g} steps, this scheme's weak instability may grow by a factor of {}. "
            "Leave Region size, Predictor and CFL automatic, or set Discretization/Method = RKDG.",
            crossings / used,
            plan.growth < 1e99 ? fmt::format("{:.3g}", plan.growth) : "more than 1e99")));
}

std::vector<double> Setup::background() const
{
  if (problem.linearity != Linearity::nonlinear || problem.n_components() == 1 || !initial)
    return {};
  const std::vector<double> physical = initial.at(box.centre());
  std::vector<Vec> state(physical.begin(), physical.end());
  problem.to_conserved(1, state.data());
  std::vector<double> conserved(state.size());
  std::transform(state.begin(), state.end(), conserved.begin(), largest_lane);
  return all(is_admissible(problem, 1, state.data())) ? conserved : std::vector<double>();
}
} // namespace ridg::internal
