#include <ridg/input/case.h>

#include <ridg/base/text.h>
#include <ridg/mesh/solids.h>
#include <ridg/mesh/wave_features.h>

#include <fmt/format.h>

#include <cmath>

namespace ridg::internal
{
namespace
{
PointSources read_point_sources(const Values &values, const Box &box, const Problem &problem,
                                std::vector<std::string> &warnings)
{
  const std::string path = "Point sources/Locations";
  const std::vector<Coordinates> locations = values.points(path);
  if (locations.empty() && !values.parameters.is_default("Point sources/Amplitude"))
    warnings.push_back(values.parameters.where("Point sources/Amplitude") +
                       " has no effect without Locations.");
  if (locations.empty())
    return {};
  if (problem.has_solids && problem.n_components() == 1)
    values.parameters.refuse(path, "a scalar cannot have both point sources and solids. Give a "
                                   "narrow Equation/Source instead.");
  if (problem.linearity != Linearity::constant_coefficients)
    values.parameters.refuse(path, "point sources are for linear waves and constant velocities. "
                                   "Give a narrow Equation/Source instead.");
  values.parameters.parse(path, [&](const std::string & /*text*/)
                          { require_inside(box, locations, "source"); });
  return {locations, Field(values.formulas("Point sources/Amplitude", problem.component_names,
                                           position_names(box.dim)))};
}

std::optional<std::array<double, 2>> read_bounds(const Values &values, const Problem &problem)
{
  const std::string path = "Equation/Bounds";
  if (comparable(values.parameters.get(path)) == "automatic")
    return std::nullopt;
  if (problem.n_components() > 1)
    values.parameters.refuse(path,
                             "bounds are for an equation with one variable. Leave them automatic.");
  const std::vector<double> ends = values.numbers_or_infinities(path);
  if (ends.size() != 2 || !(ends[0] < ends[1]))
    values.parameters.refuse(
        path, "give the least value and then a greater one, such as '0, 1' or '0, inf'.");
  return std::array{ends[0], ends[1]};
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

Problem read_problem(const Values &values, const EquationPointer &equation, const double end_time,
                     const Box &box, std::vector<std::string> &warnings)
{
  Problem::Faces faces;
  const std::vector<std::string> &names = equation->component_names;
  std::vector<std::string> variables = position_names(box.dim);
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
    faces[face] = read_face(values, *equation, box, face, end_time, warnings);

  variables.insert(variables.end(), names.begin(), names.end());
  const bool has_source = !values.parameters.get("Equation/Source").empty();
  Problem problem(equation, faces,
                  has_source ? Field(values.formulas("Equation/Source", names, variables))
                             : Field());
  problem.bounds = read_bounds(values, problem);
  problem.period = {0, end_time};
  problem.has_solids = !values.parameters.is_default("Mesh/Solid");
  if (problem.has_solids)
    values.parameters.parse("Mesh/Solid",
                            [&](const std::string & /*text*/) { require_solid_walls(*equation); });
  problem.point_sources = read_point_sources(values, box, problem, warnings);
  const std::string path = "Boundary conditions/Absorbing cells";
  const auto cells = values.is(path, "automatic")
                         ? std::nullopt
                         : std::optional<int>(values.integer(path, 2, 1000000));
  values.parameters.parse(path,
                          [&](const std::string & /*text*/) { add_layers(box, cells, problem); });
  if (cells && !problem.has_layers())
    warnings.push_back(values.parameters.where(path) +
                       " has no effect, since no face is 'absorbing'.");
  return problem;
}
} // namespace ridg::internal
