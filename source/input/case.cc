#include <ridg/input/case.h>

#include <ridg/analysis/characteristics.h>
#include <ridg/base/text.h>
#include <ridg/input/declarations.h>
#include <ridg/input/text_encoding.h>
#include <ridg/integrators/butcher.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/numerics/legendre.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <ridg/analysis/weak_growth.h>
#include <ridg/equations/water_form.h>
#include <ridg/input/data_files.h>
#include <ridg/limiter/admissibility.h>
#include <ridg/mesh/wave_features.h>

namespace ridg::internal
{
namespace
{
constexpr std::int64_t most_steps = 1000000000000;

Field read_field(const Values &values, const std::string &path, const Problem &problem)
{
  return problem.completed(
      Field(values.formulas(path, problem.component_names, position_names(values.dim))));
}

Field read_characteristics(const Values &values, const Case &description)
{
  const Problem &problem = description.problem;
  if (problem.n_components() > 1 || problem.coefficients || problem.has_source() ||
      problem.has_solids)
    values.parameters.refuse(
        "Exact solution/Type",
        "characteristics are straight only for a scalar law without a source, a solid "
        "or a flux that depends on position. Give an expression instead.");
  const Characteristics solution(description.box, problem, description.initial);
  if (description.end_time >= solution.shock_time())
    values.parameters.refuse("Exact solution/Type",
                             fmt::format("characteristics cross at t = {:.4g}, where a shock "
                                         "forms. End the run before that, or set the type to none.",
                                         solution.shock_time()));
  return {1, solution};
}

SchemeRequest read_scheme(const Values &values, std::vector<std::string> &warnings)
{
  const std::map<std::string, Method> methods{
      {"RIDG", Method::RIDG}, {"LIDG", Method::LIDG}, {"RKDG", Method::RKDG}};
  const auto is_given = [&](const std::string &key)
  { return !values.is("Discretization/" + key, "automatic"); };
  SchemeRequest request{
      methods.at(values.parameters.get("Discretization/Method")),
      static_cast<unsigned int>(values.integer("Discretization/Degree", 0, max_degree)),
      values.is("Discretization/Basis", "P") ? Basis::P : Basis::Q};
  if (is_given("Limiter"))
    request.limiter = values.is("Discretization/Limiter", "subcell");
  if (is_given("Predictor"))
    request.predictor = values.is("Discretization/Predictor", "implicit")
                            ? PredictorType::implicit
                            : PredictorType::sub_steps;
  if (is_given("Predictor tolerance"))
    request.tolerance = values.positive("Discretization/Predictor tolerance");
  if (request.tolerance > 0.1)
    values.parameters.refuse("Discretization/Predictor tolerance",
                             "give 0.1 or less: too few iterations are unstable.");
  if (request.tolerance && request.method == Method::RIDG &&
      request.predictor == PredictorType::sub_steps)
    warnings.push_back(values.parameters.where("Discretization/Predictor tolerance") +
                       " has no effect on sub-steps.");
  if (is_given("Runge-Kutta order"))
    request.runge_kutta_order =
        values.integer("Discretization/Runge-Kutta order", 1, max_runge_kutta_order);
  const bool is_implicit = request.predictor ? request.predictor == PredictorType::implicit
                                             : request.tolerance.has_value();
  if (is_given("Region size"))
    request.region_size = values.integer("Discretization/Region size", 1,
                                         is_implicit ? largest_implicit_region : largest_region);
  return request;
}

OutputSettings read_output(const Values &values, const Box &box, const Scheme &scheme)
{
  OutputSettings output;
  output.directory = values.parameters.get("Output/Directory");
  if (output.directory.empty() || !is_utf8(output.directory))
    values.parameters.refuse("Output/Directory", "give a name in UTF-8, such as 'output'.");
  output.frames = values.integer("Output/Frames", 0, 99999);
  output.subdivisions =
      values.integer_or("Output/Subdivisions", 1, 32, std::max(scheme.degree, 1U));
  output.history_interval = values.integer("Output/History interval", 0, most_steps);
  output.probes = values.points("Output/Probes");
  values.parameters.parse("Output/Probes", [&](const std::string & /*text*/)
                          { require_inside(box, output.probes, "probe"); });
  output.probe_interval = values.non_negative("Output/Probe interval");
  if (output.probe_interval > 0 &&
      values.number("Time stepping/End time") * static_cast<double>(output.probes.size()) >
          1e9 * output.probe_interval)
    values.parameters.refuse("Output/Probe interval",
                             "that would be more than 1e9 rows. Give a longer interval.");
  return output;
}

CheckpointSettings read_checkpoints(const Values &values)
{
  return {values.is("Checkpoints/Write", "true"), values.non_negative("Checkpoints/Interval"),
          static_cast<std::uint64_t>(values.integer("Checkpoints/Step interval", 0, most_steps)),
          values.non_negative("Checkpoints/Wall time limit")};
}

/// Larger symbols get fewer samples, since their eigenvalues cost the cube of their size.
StabilitySettings read_stability(const Values &values, const Problem &problem, const Scheme &scheme)
{
  struct Sampling
  {
    std::size_t largest_symbol;
    std::array<unsigned int, max_dimension> wave_numbers;
    unsigned int directions;
    std::array<unsigned int, max_dimension> cfl_samples;
    unsigned int map_samples;
  };
  const std::array<Sampling, 5> by_size{{{20, {512, 24, 8}, 3, {128, 48, 24}, 21},
                                         {64, {256, 12, 4}, 3, {96, 32, 16}, 21},
                                         {130, {32, 8, 4}, 2, {48, 16, 12}, 21},
                                         {300, {16, 4, 2}, 2, {48, 12, 8}, 11},
                                         {SIZE_MAX, {2, 2, 2}, 1, {6, 6, 4}, 0}}};
  const std::size_t size = symbol_size(problem, scheme);
  const Sampling &automatic =
      *std::find_if(by_size.begin(), by_size.end(),
                    [&](const Sampling &row) { return size <= row.largest_symbol; });
  const unsigned int k = values.dim - 1;
  const std::array<unsigned int, max_dimension> most_waves{100000, 1000, 100};
  const unsigned int tile = scheme.method == Method::RIDG ? scheme.region_size : 1;

  StabilitySettings settings;
  settings.tolerance = values.positive("Stability analysis/Tolerance");
  settings.wave_numbers = values.integer_or("Stability analysis/Wave numbers", 2, most_waves[k],
                                            tile * automatic.wave_numbers[k]);
  settings.directions =
      values.integer_or("Stability analysis/Directions", 1, 33, automatic.directions);
  settings.cfl_samples =
      values.integer_or("Stability analysis/CFL samples", 4, 10000, automatic.cfl_samples[k]);
  settings.map_samples =
      values.integer_or("Stability analysis/Map samples", 0, 1001, automatic.map_samples);
  return settings;
}

double read_cfl(const Values &values, const Case &description)
{
  if (!values.is("Time stepping/CFL", "automatic"))
    return values.positive("Time stepping/CFL");
  const double cfl = cfl_limits(description.box, description.problem, description.scheme).automatic;
  if (cfl == 0)
    values.parameters.refuse("Discretization/Runge-Kutta order",
                             fmt::format("order {} is unstable at degree {} for every CFL number, "
                                         "so that there is no automatic one. Use order 3 or more.",
                                         description.scheme.runge_kutta_order,
                                         description.scheme.degree));
  return cfl;
}
} // namespace

Case::Case(const Parameters &given, const Purpose purpose) : Case(Values(given), purpose) {}

Case::Case(const Values &values, const Purpose purpose)
    : parameters(values.parameters), box(read_box(values)),
      end_time(values.non_negative("Time stepping/End time")),
      problem(read_problem(values, read_equation(values, warnings), end_time, box, warnings)),
      constants(values.constants), data(values.data)
{
  if (problem.has_solids)
    solid = Field(values.formulas("Mesh/Solid", {"the condition"}, steady_position_names(box.dim)));
  const SchemeRequest request = read_scheme(values, warnings);
  if (purpose == Purpose::run ||
      (problem.linearity == Linearity::nonlinear && problem.n_components() > 1))
    initial = read_field(values, "Initial condition/Expression", problem);
  scheme = automatic_scheme(box, problem, request, initial);
  if (purpose == Purpose::stability && scheme.planned_steps == 0.0)
    scheme = automatic_scheme(box, problem,
                              {request.method, request.degree, request.basis, request.limiter,
                               request.predictor, 4, request.runge_kutta_order});
  // Large tiles are beyond the analysis. Smaller ones have more cuts, and so err on the safe side.
  while (purpose == Purpose::stability && scheme.takes_sub_steps() && !request.region_size &&
         scheme.region_size > 2 && symbol_size(problem, scheme) > 130)
    scheme.region_size /= 2;
  if (problem.bounds && !scheme.has_limiter)
    warnings.push_back(parameters.where("Equation/Bounds") + " has no effect without the limiter.");
  output = read_output(values, box, scheme);
  checkpoints = read_checkpoints(values);
  stability = read_stability(values, problem, scheme);
  if (purpose == Purpose::stability)
    return;
  check_features(values, request);

  if (values.is("Exact solution/Type", "expression"))
    exact = read_field(values, "Exact solution/Expression", problem);
  if (values.is("Exact solution/Type", "characteristics"))
    exact = read_characteristics(values, *this);
  check_data(values);
  check_friction();
  cfl = read_cfl(values, *this);
  fixed_steps = values.integer("Time stepping/Number of steps", 0, most_steps);
  if (scheme.planned_steps > 0.0)
    scheme.planned_steps =
        fixed_steps > 0 ? static_cast<double>(fixed_steps)
                        : std::max(1.0 + output.frames,
                                   end_time * initial_wave_rate(box, problem, initial) / cfl);
  placing_materials(parameters, [&] { guard_against_weak_growth(values, request); });
  // A mixture of stencils and sub-steps has no other name than 'automatic'.
  if (!scheme.planned_steps)
    parameters.set("Discretization/Region size", std::to_string(scheme.region_size));
  parameters.set("Discretization/Runge-Kutta order", std::to_string(scheme.runge_kutta_order));
  if (scheme.method == Method::RIDG && !scheme.planned_steps)
    parameters.set("Discretization/Predictor", scheme.predictor_name());
  if (!scheme.takes_sub_steps() && !uses_linear_kernels(problem, scheme))
    parameters.set("Discretization/Predictor tolerance", fmt::format("{}", scheme.tolerance));
  parameters.set("Discretization/Limiter", scheme.has_limiter ? "subcell" : "none");
  parameters.set("Time stepping/CFL", fmt::format("{}", cfl));
  parameters.set("Output/Subdivisions", std::to_string(output.subdivisions));
}

void Case::check_features(const Values &values, const SchemeRequest &request)
{
  for (const auto &[path, text] :
       {std::pair{"Point sources/Locations",
                  find_in_layer(box, problem, problem.point_sources.locations, "source")},
        {"Output/Probes", find_in_layer(box, problem, output.probes, "probe")}})
    if (!text.empty())
      warnings.push_back(parameters.where(path) + ": " + text);
  if (output.probe_interval > 0 && output.probes.empty())
    warnings.push_back(parameters.where("Output/Probe interval") +
                       " has no effect without Probes.");
  const std::string feature = problem.linear_feature();
  if (feature.empty() || uses_linear_kernels(problem, scheme))
    return;

  values.parameters.refuse(scheme.has_limiter
                               ? (request.limiter ? "Discretization/Limiter" : "Equation/Bounds")
                               : "Discretization/Region size",
                           "with " + feature + ", leave it automatic.");
}

void Case::check_data(const Values &values)
{
  std::vector<Interval> variables(n_position_rows + max_components, {-HUGE_VAL, HUGE_VAL});
  std::vector<std::string> sources;
  for (const auto &[name, function] : data)
    sources.push_back(name + " = " + function->source);
  for (const auto &[path, formulas] : values.formulas_read)
  {
    for (unsigned int k = 0; k < max_dimension; ++k)
      variables[k] = {box.lower[k], box.upper[k]};
    variables[time_row] = {0, path == "Initial condition/Expression" ? 0 : end_time};
    for (const std::string &text :
         parameters.parse(path, [&, &used = formulas](const std::string & /*text*/)
                          { return check_data_reach(used, variables); }))
      if (std::none_of(warnings.begin(), warnings.end(),
                       [&](const std::string &earlier)
                       { return earlier.find(text) != std::string::npos; }))
        warnings.push_back(parameters.where(path) + ": " + text);
  }
  parameters.set("Data", join(sources, "; "));
}

void Case::check_friction() const
{
  for (unsigned int sample = 1; sample <= 1000 && problem.water && problem.water->manning; ++sample)
  {
    std::vector<double> point = scattered_point(sample);
    for (unsigned int k = 0; k < box.dim; ++k)
      point[k] = box.coordinate(k, point[k] * box.cells[k]);
    if (const double value = problem.water->manning.at(point).front();
        !(value >= 0 && std::isfinite(value)))
      parameters.refuse("Equation/Manning",
                        fmt::format("it is {:.6g} at x = {:.6g}. Give a finite value of 0 or more.",
                                    value, point[0]));
  }
}

std::vector<double> Case::background() const
{
  if (problem.linearity != Linearity::nonlinear || problem.n_components() == 1)
    return {};
  const std::vector<double> physical = initial.at(box.centre());
  std::vector<Vec> state(physical.begin(), physical.end());
  problem.to_conserved(1, state.data());
  std::vector<double> conserved(state.size());
  std::transform(state.begin(), state.end(), conserved.begin(), largest_lane);
  return all(is_admissible(problem, 1, state.data())) ? conserved : std::vector<double>();
}

void Case::guard_against_weak_growth(const Values &values, const SchemeRequest &request)
{
  const double crossings = end_time * initial_wave_rate(box, problem, initial);
  const double used = fixed_steps > 0 ? crossings / static_cast<double>(fixed_steps) : cfl;
  const std::vector<double> state = background();
  // Other checks speak of a step beyond the limit, too many steps, and a state that is not
  // admissible.
  if (!(used > 0 && used <= cfl_limits(box, problem, scheme).stable && crossings / used < 1e12) ||
      problem.n_hidden > 0 || (problem.water && (state.empty() || state[0] == 0)) ||
      (state.empty() && problem.linearity == Linearity::nonlinear && problem.n_components() > 1))
    return;
  const RunPlan plan = plan_for_long_run(
      box, problem, request, {scheme, used},
      fixed_steps == 0 && values.is("Time stepping/CFL", "automatic"), crossings, state);
  scheme = plan.scheme;
  cfl = fixed_steps > 0 ? cfl : plan.cfl;
  if (plan.growth >= tolerable_growth)
    warnings.push_back(fmt::format(
        "{}: in about {:.2g} steps, this scheme's weak instability may grow by a factor of {}. "
        "Leave Region size, Predictor and CFL automatic, or set Discretization/Method = RKDG.",
        parameters.where("Time stepping/End time"), crossings / used,
        plan.growth < 1e99 ? fmt::format("{:.3g}", plan.growth) : "more than 1e99"));
}

std::map<std::string, std::string> Case::identity() const
{
  const auto list = [&](const auto &entries)
  { return fmt::format("{}", fmt::join(entries.begin(), entries.begin() + box.dim, ", ")); };
  std::map<std::string, std::string> result{
      {"Dimension", std::to_string(box.dim)},
      {"Mesh/Lower corner", list(box.lower)},
      {"Mesh/Upper corner", list(box.upper)},
      {"Mesh/Cells", list(box.cells)},
      {"Discretization/Degree", std::to_string(scheme.degree)},
      {"Discretization/Basis", parameters.get("Discretization/Basis")},
      {"Output/Probes", ""}};
  for (const Coordinates &probe : output.probes)
    result["Output/Probes"] += list(probe) + ';';

  std::string formulas;
  for (const Declaration &declaration : declarations())
    if ((declaration.path.rfind("Equation/", 0) == 0 && declaration.path != "Equation/Bounds") ||
        declaration.path.rfind("Point sources/", 0) == 0 || declaration.path == "Mesh/Solid" ||
        declaration.path == "Initial condition/Expression")
    {
      std::string &text = result[declaration.path] = parameters.get(declaration.path);
      text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
      formulas += text + ' ';
    }
  result["Equation/Variables"] = join(problem.component_names, ", ");

  // Only the constants that those use count.
  std::replace_if(
      formulas.begin(), formulas.end(),
      [](const unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, ' ');
  const std::vector<std::string> words = split(formulas, ' ');
  for (const auto &[name, value] : constants)
    if (std::count(words.begin(), words.end(), name) > 0)
      result["Constants: " + name] = fmt::format("{:.14g}", value);
  for (const auto &[name, function] : data)
    result["Data: the checksum of " + name] = fmt::format("{:08x}", function->checksum);
  return result;
}

std::string Case::name_of(const Scheme &chosen) const
{
  std::string name = fmt::format("{} {}{}", parameters.get("Discretization/Method"),
                                 parameters.get("Discretization/Basis"), chosen.degree);
  if (chosen.method == Method::RIDG)
    name += fmt::format(" ({}, region size {})", chosen.predictor_name(), chosen.region_size);
  if (chosen.method == Method::RKDG)
    name += fmt::format(" (order {})", chosen.runge_kutta_order);
  return name;
}

} // namespace ridg::internal
