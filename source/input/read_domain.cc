#include <ridg/input/case.h>

#include <ridg/base/text.h>
#include <ridg/mesh/wave_features.h>

#include <fmt/format.h>

#include <cmath>

namespace ridg::internal
{
namespace
{
std::string side_path(const unsigned int face)
{
  const std::array<const char *, max_faces> names{"Left", "Right", "Bottom",
                                                  "Top",  "Back",  "Front"};
  return std::string("Boundary conditions/") + names[face];
}

Boundary read_boundary(const Values &values, const unsigned int face)
{
  const std::map<std::string, Boundary> kinds{
      {"periodic", Boundary::periodic},  {"inflow", Boundary::inflow},
      {"outflow", Boundary::outflow},    {"outlet", Boundary::outlet},
      {"wall", Boundary::wall},          {"free surface", Boundary::free_surface},
      {"absorbing", Boundary::absorbing}};
  return kinds.at(values.parameters.get(side_path(face)));
}

Sides read_sides(const Values &values)
{
  Sides sides{};
  for (unsigned int face = 0; face < 2 * values.dim; ++face)
    sides[face] = read_boundary(values, face) != Boundary::periodic;
  for (unsigned int face = 0; face < 2 * values.dim; ++face)
    if (sides[face] && !sides[opposite(face)])
      values.parameters.refuse(
          side_path(face),
          fmt::format("this face is not periodic, but the opposite one is. Set {} too, "
                      "or make both periodic.",
                      side_path(opposite(face))));
  return sides;
}

/// For advection a wall is a face that the flow runs along, and it needs no rule of its own.
void require_tangential_flow(const Values &values, const Box &box, const unsigned int face,
                             const double end_time)
{
  const Expressions velocity =
      values.formulas_per_direction("Equation/Velocity", position_names(box.dim));
  const unsigned int k = face / 2;
  double largest = 0;
  double largest_across = 0;
  for (unsigned int sample = 1; sample <= 200; ++sample)
  {
    std::vector<double> point = scattered_point(sample);
    point[time_row] *= end_time;
    for (unsigned int l = 0; l < box.dim; ++l)
      point[l] = box.coordinate(l, point[l] * box.cells[l]);
    for (const double speed : velocity.at(point))
      largest = std::max(largest, std::abs(speed));
    point[k] = face % 2 == 0 ? box.lower[k] : box.upper[k];
    largest_across = std::max(largest_across, std::abs(velocity.at(point)[k]));
  }
  if (largest_across > 1e-10 * largest)
    values.parameters.refuse(side_path(face),
                             "the velocity crosses this wall. Make the face inflow "
                             "or outflow, or the velocity tangential to it.");
}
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
  {
    FaceCondition &condition = faces[face];
    condition.kind = read_boundary(values, face);
    const std::string own_inflow = side_path(face) + " inflow";
    const bool has_own_inflow = !values.parameters.is_default(own_inflow);
    if (condition.kind == Boundary::inflow)
      condition.inflow = Field(values.formulas(
          has_own_inflow ? own_inflow : "Boundary conditions/Inflow expression", names, variables));
    else if (has_own_inflow)
      warnings.push_back(fmt::format("{} has no effect, since {} is not 'inflow'.",
                                     values.parameters.where(own_inflow), side_path(face)));
    if (condition.kind == Boundary::outlet && !equation->has_outlets())
      values.parameters.refuse(
          side_path(face), "an outlet closes like a wall, and this equation has no vector to "
                           "reflect. Use outflow, or name a vector's components like u_x, u_y.");
    if (condition.kind == Boundary::absorbing && !equation->wave_form)
      values.parameters.refuse(
          side_path(face),
          "an absorbing face is for acoustics, maxwell and elasticity. Use outflow.");
    if (condition.kind == Boundary::free_surface && !equation->has_free_surfaces())
      values.parameters.refuse(
          side_path(face), "a free surface is for acoustics and elasticity. Use wall or outflow.");
    if (condition.kind != Boundary::wall || equation->has_walls())
      continue;
    if (!values.is("Equation/Name", "advection"))
      values.parameters.refuse(
          side_path(face), "a wall reflects a vector, and this equation has none. Use inflow or "
                           "outflow, or name a vector's components like u_x, u_y.");
    require_tangential_flow(values, box, face, end_time);
    condition.kind = Boundary::outflow;
  }

  variables.insert(variables.end(), names.begin(), names.end());
  const bool has_source = !values.parameters.get("Equation/Source").empty();
  Problem problem(equation, faces,
                  has_source ? Field(values.formulas("Equation/Source", names, variables))
                             : Field());
  problem.bounds = read_bounds(values, problem);
  problem.period = {0, end_time};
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
