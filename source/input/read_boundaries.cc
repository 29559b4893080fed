#include <ridg/base/text.h>
#include <ridg/input/read_request.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
const std::map<std::string, Boundary> kinds{
    {"periodic", Boundary::periodic},  {"inflow", Boundary::inflow},
    {"outflow", Boundary::outflow},    {"outlet", Boundary::outlet},
    {"wall", Boundary::wall},          {"free surface", Boundary::free_surface},
    {"absorbing", Boundary::absorbing}};

/// The centre of a cell's part of a face of the box: x, y, z and t.
std::vector<double> face_centre(const Box &box, const unsigned int face, const Index &cell)
{
  std::vector<double> point = box.centre(cell);
  point[face / 2] = face % 2 == 0 ? box.lower[face / 2] : box.upper[face / 2];
  return point;
}

FaceParts read_parts(const Values &values, const Box &box, const unsigned int face,
                     std::string text)
{
  // No arithmetic on these numbers gives another by accident.
  const auto code = [](const Boundary kind) { return std::sqrt(101.0 + static_cast<int>(kind)); };
  Constants constants = values.constants;
  for (const auto &[name, kind] : kinds)
    constants[name == "free surface" ? "free_surface" : name] = code(kind);
  for (std::size_t start = 0; (start = text.find("free surface")) != std::string::npos;)
    text[start + 4] = '_';
  const Expressions formula({text}, steady_position_names(box.dim), constants, values.data);

  FaceParts parts = box.face_parts(face);
  for_each_index(
      parts.extent,
      [&](const Index &cell)
      {
        const double value = formula.at(face_centre(box, face, cell)).front();
        const auto found =
            std::find_if(kinds.begin(), kinds.end(),
                         [&](const auto &entry) { return code(entry.second) == value; });
        if (found == kinds.end() || found->second == Boundary::periodic ||
            found->second == Boundary::absorbing)
          throw InputError(fmt::format(
              "each part of a face must be inflow, outflow, outlet, wall or free surface, as in "
              "'if(x < 0, inflow, wall)'. That of the cell at {} is not.",
              box.describe(with(cell, face / 2, face % 2 == 0 ? 0 : box.cells[face / 2] - 1))));
        parts.kinds[flatten(cell, parts.extent)] = found->second;
      });
  return parts;
}

} // namespace

Sides read_sides(const Values &values)
{
  Sides sides{};
  for (unsigned int face = 0; face < 2 * values.dim; ++face)
    sides[face] = !values.is(side_path(face), "periodic");
  for (unsigned int face = 0; face < 2 * values.dim; ++face)
    if (sides[face] && !sides[opposite(face)])
      values.parameters.refuse(side_path(face),
                               fmt::format("this face is not periodic, but the opposite one is. "
                                           "Set {} too, or make both periodic.",
                                           side_path(opposite(face))));
  return sides;
}

FaceCondition read_face(const Values &values, const Equation &equation, const Box &box,
                        const unsigned int face, std::vector<std::string> &warnings)
{
  const std::string path = side_path(face);
  FaceCondition condition;
  if (const auto found = kinds.find(values.parameters.get(path)); found != kinds.end())
    condition.kinds = {found->second};
  else
    condition.divide(values.parameters.parse(path, [&](const std::string &text)
                                             { return read_parts(values, box, face, text); }));

  const std::string own_inflow = path + " inflow";
  const bool has_own_inflow = !values.parameters.is_default(own_inflow);
  if (condition.has(Boundary::inflow))
    condition.inflow =
        Field(values.formulas(has_own_inflow ? own_inflow : "Boundary conditions/Inflow expression",
                              equation.component_names, position_names(box.dim)));
  else if (has_own_inflow)
    warnings.push_back(fmt::format("{} has no effect, since {} is not 'inflow'.",
                                   values.parameters.where(own_inflow), path));

  return condition;
}
} // namespace ridg::internal
