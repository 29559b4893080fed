#include <ridg/input/read_request.h>

#include <ridg/base/text.h>
#include <ridg/input/check_data.h>
#include <ridg/integrators/butcher.h>
#include <ridg/numerics/legendre.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
PointSources read_point_sources(const Values &values, const Equation &equation,
                                std::vector<std::string> &warnings)
{
  const std::vector<Coordinates> locations = values.points("Point sources/Locations");
  if (locations.empty() && !values.parameters.is_default("Point sources/Amplitude"))
    warnings.push_back(values.parameters.where("Point sources/Amplitude") +
                       " has no effect without Locations.");
  if (locations.empty())
    return {};
  const std::map<std::string, SourceKind> kinds{{"rate", SourceKind::rate},
                                                {"volume", SourceKind::volume},
                                                {"force", SourceKind::force},
                                                {"moment", SourceKind::moment},
                                                {"current", SourceKind::current}};
  const SourceKind kind = kinds.at(values.parameters.get("Point sources/Kind"));
  const std::vector<std::string> names =
      values.parameters.parse("Point sources/Kind", [&](const std::string & /*text*/)
                              { return amplitude_names(equation, kind); });
  return {locations,
          Field(values.formulas("Point sources/Amplitude", names, position_names(values.dim))),
          kind};
}

std::optional<std::array<double, 2>> read_bounds(const Values &values)
{
  const std::string path = "Equation/Bounds";
  if (comparable(values.parameters.get(path)) == "automatic")
    return std::nullopt;
  const std::vector<double> ends = values.numbers_or_infinities(path);
  if (ends.size() != 2)
    values.parameters.refuse(
        path, "give the least value and then a greater one, such as '0, 1' or '0, inf'.");
  return std::array{ends[0], ends[1]};
}

Refinement read_refinement(const Values &values, std::vector<std::string> &warnings)
{
  const Parameters &parameters = values.parameters;
  Refinement refinement;
  refinement.n_levels = values.integer("Mesh/Levels", 0, 20);
  for (const char *path : {"Mesh/Least level", "Mesh/Greatest level", "Mesh/Tolerance"})
    if (refinement.n_levels == 0 && !parameters.is_default(path))
      warnings.push_back(parameters.where(path) + " has no effect without Mesh/Levels.");
  const auto read = [&](const std::string &path)
  {
    return parameters.is_default(path)
               ? Field()
               : Field(values.formulas(path, {"the level"}, position_names(values.dim)));
  };
  const Field &least = refinement.least = read("Mesh/Least level");
  refinement.greatest = read("Mesh/Greatest level");
  const auto without_blanks = [&](const std::string &path)
  {
    std::string text = parameters.get(path);
    text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
    return text;
  };
  refinement.is_fixed = !least.depends_on_time &&
                        without_blanks("Mesh/Least level") == without_blanks("Mesh/Greatest level");
  if (!values.is("Mesh/Tolerance", "automatic"))
    refinement.tolerance = values.positive("Mesh/Tolerance");
  return refinement;
}
} // namespace

Box read_box(const Values &values)
{
  const std::vector<double> lower = values.numbers_per_direction("Mesh/Lower corner");
  const std::vector<double> upper = values.numbers_per_direction("Mesh/Upper corner");
  const std::vector<int> cells = values.counts_per_direction("Mesh/Cells");
  Box box;
  box.dim = values.dim;
  box.sides = read_sides(values);
  double n_cells = 1;
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    box.lower[k] = lower[k];
    box.upper[k] = upper[k];
    box.cells[k] = cells[k];
    n_cells *= cells[k];
    if (upper[k] <= lower[k])
      values.parameters.refuse(
          "Mesh/Upper corner",
          fmt::format("the box is inverted or empty: {0} runs from {1} to {2}. Make the upper "
                      "corner larger than the lower one.",
                      "xyz"[k], lower[k], upper[k]));
    const double size = box.cell_size(k);
    if (size < 1e-10 * std::max(std::abs(lower[k]), std::abs(upper[k])) || size < 1e-50 ||
        size > 1e50)
      values.parameters.refuse(
          "Mesh/Upper corner",
          fmt::format("cells of size {:.3g} at {} = {:.3g} are beyond double precision. Shift or "
                      "rescale the box, or use fewer cells.",
                      size, "xyz"[k], lower[k]));
  }
  if (n_cells > 1e9)
    values.parameters.refuse("Mesh/Cells", fmt::format("{:.3g} cells exceed the index range, which "
                                                       "ends at 1e9. Use fewer cells.",
                                                       n_cells));
  return box;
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
  if (values.is("Discretization/Precision", "single"))
    request.precision = Precision::single_precision;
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

Naming naming_of(const Parameters &parameters)
{
  return {[places = std::make_shared<Parameters>(parameters)](const std::string &path)
          { return places->has(path) ? places->where(path) : ""; }};
}

Request read_request(const Values &values, const bool is_only_analysed)
{
  const Parameters &parameters = values.parameters;
  Request request;
  request.naming = naming_of(parameters);
  request.is_only_analysed = is_only_analysed;
  request.warnings = values.warnings;
  request.box = read_box(values);
  const double end_time = request.period[1] = values.non_negative("Time stepping/End time");
  request.equation = read_equation(values, request.warnings);
  if (const EquationPointer bare = is_only_analysed ? request.equation->without_forces() : nullptr)
    request.equation = bare;
  const Equation &equation = *request.equation;

  for (unsigned int face = 0; face < 2 * values.dim; ++face)
    request.faces[face] = read_face(values, equation, request.box, face, request.warnings);
  const std::vector<std::string> &names = equation.component_names;
  std::vector<std::string> variables = position_names(values.dim);
  variables.insert(variables.end(), names.begin(), names.end());
  if (!parameters.get("Equation/Source").empty())
    request.source = Field(values.formulas("Equation/Source", names, variables));
  request.bounds = read_bounds(values);
  request.has_solids = !parameters.is_default("Mesh/Solid");
  if (request.has_solids)
    request.solid =
        Field(values.formulas("Mesh/Solid", {"the condition"}, steady_position_names(values.dim)));
  request.solid_surface =
      values.is("Boundary conditions/Solids", "wall") ? Boundary::wall : Boundary::free_surface;
  if (!values.is("Mesh/Cut cells", "automatic"))
    request.cuts_cells = values.is("Mesh/Cut cells", "true");
  request.point_sources = read_point_sources(values, equation, request.warnings);
  if (const std::string path = "Boundary conditions/Absorbing cells"; !values.is(path, "automatic"))
    request.absorbing_cells = values.integer(path, 2, 1000000);
  request.scheme = read_scheme(values, request.warnings);
  if (const std::string path = "Boundary conditions/Incident wave"; !parameters.get(path).empty())
    request.incident_wave = Field(values.formulas(path, names, position_names(values.dim)));
  if (equation.wave_form && parameters.is_default("Initial condition/Expression"))
    request.initial =
        Field(Expressions(std::vector<std::string>(names.size(), "0"), position_names(values.dim)));
  else if (!is_only_analysed || (equation.linearity == Linearity::nonlinear && names.size() > 1))
    request.initial =
        Field(values.formulas("Initial condition/Expression", names, position_names(values.dim)));

  request.n_frames = values.integer("Output/Frames", 0, most_frames);
  request.probes = values.points("Output/Probes");
  for (const auto &[lower, upper] : values.corner_pairs("Output/Sections"))
    request.sections.push_back({lower, upper});
  request.frequencies = values.list_or_range("Output/Frequencies");
  request.probe_interval = values.non_negative("Output/Probe interval");
  if (request.probe_interval > 0 &&
      end_time * static_cast<double>(request.probes.size()) > 1e9 * request.probe_interval)
    parameters.refuse("Output/Probe interval",
                      "that would be more than 1e9 rows. Give a longer interval.");
  if (is_only_analysed)
    return request;

  request.refinement = read_refinement(values, request.warnings);
  if (!values.is("Time stepping/CFL", "automatic"))
    request.cfl = values.positive("Time stepping/CFL");
  request.fixed_steps = values.integer("Time stepping/Number of steps", 0, most_steps);
  check_data(values, request.box, end_time, request.warnings);
  return request;
}
} // namespace ridg::internal
