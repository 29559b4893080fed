#include <ridg/input/case.h>

#include <ridg/analysis/characteristics.h>
#include <ridg/base/text.h>
#include <ridg/input/declarations.h>
#include <ridg/input/text_encoding.h>
#include <ridg/integrators/butcher.h>
#include <ridg/numerics/legendre.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include <ridg/expressions/data_function.h>
#include <ridg/input/check_data.h>
#include <ridg/input/read_request.h>
#include <ridg/stepping/automatic_scheme.h>

namespace ridg::internal
{
namespace
{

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

OutputSettings read_output(const Values &values, const Scheme &scheme)
{
  OutputSettings output;
  output.directory = values.parameters.get("Output/Directory");
  if (output.directory.empty() || !is_utf8(output.directory))
    values.parameters.refuse("Output/Directory", "give a name in UTF-8, such as 'output'.");
  output.frames = values.integer("Output/Frames", 0, most_frames);
  output.subdivisions =
      values.integer_or("Output/Subdivisions", 1, 32, std::max(scheme.degree, 1U));
  output.history_interval = values.integer("Output/History interval", 0, most_steps);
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

} // namespace

Case::Case(const Parameters &given, const Purpose purpose) : Case(Values(given), purpose) {}

Case::Case(const Values &values, const Purpose purpose)
    : Setup(read_request(values, purpose == Purpose::stability)), parameters(values.parameters),
      end_time(period[1]), constants(values.constants), data(values.data)
{
  if (std::vector<std::string> repeated; purpose == Purpose::stability)
    shrink_for_analysis(read_scheme(values, repeated));

  output = read_output(values, scheme);
  checkpoints = read_checkpoints(values);
  stability = read_stability(values, problem, scheme);
  if (purpose == Purpose::stability)
    return;

  if (values.is("Exact solution/Type", "expression"))
    exact = read_field(values, "Exact solution/Expression", problem);
  if (values.is("Exact solution/Type", "characteristics"))
    exact = read_characteristics(values, *this);
  if (const std::string path = "Exact solution/Expression";
      !parameters.is_default(path) && !parameters.is_given("Exact solution/Type"))
    warnings.push_back(parameters.where(path) + " has no effect without Type = expression.");
  check_data(values, box, end_time, warnings);
  record_choices();
}

/// The whole box and large tiles are beyond the analysis. Smaller ones have more cuts, and so err
/// on the safe side.
void Case::shrink_for_analysis(SchemeRequest request)
{
  if (scheme.path == Path::box_sub_steps && request.predictor == PredictorType::sub_steps)
  {
    request.region_size = 4;
    scheme = automatic_scheme(box, problem, request);
    request.region_size.reset();
  }
  const std::size_t largest_quick_symbol = 130;
  if (scheme.takes_sub_steps() && !request.region_size)
    while (scheme.region_size > 2 && symbol_size(problem, scheme) > largest_quick_symbol)
      scheme.region_size /= 2;
}

void Case::record_choices()
{
  // Sub-steps among stencils, or in their place, have no other name than what was given.
  if (scheme.path != Path::mixed && scheme.path != Path::box_sub_steps)
  {
    parameters.set("Discretization/Region size", std::to_string(scheme.region_size));
    if (scheme.method == Method::RIDG)
      parameters.set("Discretization/Predictor", scheme.predictor_name());
  }
  parameters.set("Discretization/Runge-Kutta order", std::to_string(scheme.runge_kutta_order));
  if (!scheme.takes_sub_steps() && !scheme.is_linear())
    parameters.set("Discretization/Predictor tolerance", fmt::format("{}", scheme.tolerance));
  if (problem.wave_form && parameters.is_default("Initial condition/Expression"))
    parameters.set("Initial condition/Expression",
                   join(std::vector<std::string>(problem.n_named(), "0"), "; "));
  parameters.set("Discretization/Limiter", scheme.has_limiter ? "subcell" : "none");
  parameters.set("Time stepping/CFL", fmt::format("{}", cfl));
  parameters.set("Output/Subdivisions", std::to_string(output.subdivisions));
  std::vector<std::string> sources;
  for (const auto &[name, function] : data)
    sources.push_back(name + " = " + function->source);
  parameters.set("Data", join(sources, "; "));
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
  for (const Coordinates &probe : probes)
    result["Output/Probes"] += list(probe) + ';';

  result["Output/Sections"] = "";
  for (const Section &section : sections)
    result["Output/Sections"] += list(section.lower) + ", " + list(section.upper) + ';';
  result["Output/Frequencies"] =
      fmt::format("{}{}", fmt::join(frequencies, ", "), has_complex_fields ? ", with fields" : "");
  std::string formulas;
  for (const Declaration &declaration : declarations())
    if ((declaration.path.rfind("Equation/", 0) == 0 && declaration.path != "Equation/Bounds") ||
        declaration.path.rfind("Point sources/", 0) == 0 || declaration.path == "Mesh/Solid" ||
        declaration.path == "Boundary conditions/Incident wave" ||
        declaration.path == "Initial condition/Expression")
    {
      std::string &text = result[declaration.path] = parameters.get(declaration.path);
      text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
      formulas += text + ' ';
    }
  result["Equation/Variables"] = join(problem.component_names, ", ");

  // Only the constants that those use count.
  for (const auto &[name, value] : constants)
    if (has_word(formulas, name))
      result["Constants: " + name] = fmt::format("{:.14g}", value);
  for (const auto &[name, function] : data)
    result["Data: the checksum of " + name] = fmt::format("{:08x}", function->checksum);
  for (const char *path : {"Mesh/Origin", "Time stepping/Start date"})
    if (!data.empty())
      result[path] = parameters.get(path);
  result["Mesh/Levels"] = std::to_string(refinement.n_levels);
  if (refinement.n_levels > 0)
    result["The size of the tiles, or Discretization/Region size"] =
        std::to_string(scheme.level_tile);
  result["Boundary conditions/Solids"] = parameters.get("Boundary conditions/Solids");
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
