#include <ridg/base/text.h>
#include <ridg/input/read_request.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
const std::map<std::string, Boundary> kinds{
    {"periodic", Boundary::periodic},   {"inflow", Boundary::inflow},
    {"outflow", Boundary::outflow},     {"outlet", Boundary::outlet},
    {"wall", Boundary::wall},           {"free surface", Boundary::free_surface},
    {"absorbing", Boundary::absorbing}, {"discharge", Boundary::discharge},
    {"level", Boundary::level},         {"normal depth", Boundary::normal_depth}};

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
  {
    std::string word = name;
    std::replace(word.begin(), word.end(), ' ', '_');
    for (std::size_t start = 0; word != name && (start = text.find(name)) != std::string::npos;)
      text.replace(start, name.size(), word);
    // Files may have constants or data with the names of these kinds, and those keep their meaning.
    const bool yields =
        kind == Boundary::discharge || kind == Boundary::level || kind == Boundary::normal_depth;
    if (!yields || constants.count(word) + values.data.count(word) == 0)
      constants[word] = code(kind);
  }
  const Expressions formula({text}, steady_position_names(box.dim), constants, values.data);

  FaceParts parts = box.face_parts(face);
  std::string hint;
  for (const auto &[name, kind] : kinds)
    if (values.constants.count(name) + values.data.count(name) > 0 &&
        text.find(name) != std::string::npos)
      hint = fmt::format(" Rename what the file itself calls {}.", quote(name));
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
              "each part of a face must be a condition other than periodic and absorbing, as in "
              "'if(x < 0, inflow, wall)'. That of the cell at {} is not.{}",
              box.describe(with(cell, face / 2, face % 2 == 0 ? 0 : box.cells[face / 2] - 1)),
              hint));
        parts.kinds[flatten(cell, parts.extent)] = found->second;
      });
  return parts;
}

/// Finer levels take the parts of the coarsest. Returns a place where they would have others.
std::string find_finer_part(const Values &values, const Box &box, const unsigned int face,
                            const FaceParts &parts)
{
  const double most_samples = 1e5;
  Box finer = box;
  FaceParts inherited = parts;
  for (const std::uint64_t n_levels = values.integer("Mesh/Levels", 0, 20);
       inherited.halvings < n_levels &&
       static_cast<double>(volume(with(finer.cells, face / 2, 1))) < most_samples && box.dim > 1;
       ++inherited.halvings)
    for (unsigned int k = 0; k < box.dim; ++k)
      finer.cells[k] *= k == face / 2 ? 1 : 2;
  std::string place;
  if (inherited.halvings == 0)
    return place;
  const FaceParts own = read_parts(values, finer, face, values.parameters.get(side_path(face)));
  for_each_index(own.extent,
                 [&](const Index &cell)
                 {
                   if (place.empty() && own.at(cell) != inherited.at(cell))
                     place = finer.describe(
                         with(cell, face / 2, face % 2 == 0 ? 0 : box.cells[face / 2] - 1));
                 });
  return place;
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
    condition.divide(values.parameters.parse(
        path,
        [&](const std::string &text)
        {
          FaceParts parts = read_parts(values, box, face, text);
          if (const std::string place = find_finer_part(values, box, face, parts); !place.empty())
            warnings.push_back(
                fmt::format("{}: its parts follow the coarsest cells, and so not the expression "
                            "near {}. Let them end between two of those, or use more Mesh/Cells.",
                            values.parameters.where(path), place));
          return parts;
        }));

  // Whether a key of this face is needed. One that is given in vain gets a warning.
  const auto needs = [&](const std::string &key, const std::string &name)
  {
    const bool is_needed = condition.has(kinds.at(name));
    if (!is_needed && values.parameters.has(path + key) &&
        !values.parameters.is_default(path + key))
      warnings.push_back(fmt::format("{} has no effect, since {} is not '{}'.",
                                     values.parameters.where(path + key), path, name));
    return is_needed && (name == "inflow" || equation.has_face_rules);
  };
  const auto read_data = [&](const std::string &key, const std::vector<std::string> &variables)
  {
    if (values.parameters.is_default(path + ' ' + key))
      values.parameters.refuse(path, fmt::format("give its {1} too, as {0} {1}.", path, key));
    return Field(values.formulas(path + ' ' + key, {"the " + key}, variables));
  };
  if (needs(" inflow", "inflow"))
    condition.inflow = Field(values.formulas(values.parameters.is_default(path + " inflow")
                                                 ? "Boundary conditions/Inflow expression"
                                                 : path + " inflow",
                                             equation.component_names, position_names(box.dim)));
  if (needs(" discharge", "discharge"))
    condition.discharge = read_data("discharge", {"", "", "", "t"});
  if (needs(" level", "level"))
    condition.level = read_data("level", position_names(box.dim));
  if (needs(" slope", "normal depth") && !values.is(path + " slope", "automatic"))
    condition.slope = values.positive(path + " slope");
  return condition;
}
} // namespace ridg::internal
