#include <ridg/input/read_request.h>

#include <ridg/base/text.h>
#include <ridg/equations/advection.h>
#include <ridg/equations/burgers.h>
#include <ridg/equations/custom.h>
#include <ridg/equations/fluids.h>
#include <ridg/equations/wave_system.h>
#include <ridg/input/read_losses.h>
#include <ridg/laws/plasma/mhd.h>
#include <ridg/laws/water/shallow_water.h>

#include <fmt/format.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{

std::vector<std::string> read_variables(const Values &values)
{
  const std::string path = "Equation/Variables";
  std::vector<std::string> names = split(values.parameters.get(path), ',');
  if (names.empty() || names.size() > max_components)
    values.parameters.refuse(path,
                             fmt::format("give 1 to {} names, separated by ','.", max_components));
  for (const std::string &name : names)
    if (!is_free_name(name) || std::count(names.begin(), names.end(), name) > 1)
      values.parameters.refuse(path, quote(name) +
                                         " is taken or is no name. Use letters, digits and "
                                         "'_', and separate the names by ','.");
  return names;
}

EquationPointer read_advection(const Values &values, NumericalFlux /*flux*/)
{
  const std::string path = "Equation/Velocity";
  const Expressions velocity = values.formulas_per_direction(path, position_names(values.dim));
  return values.parameters.parse(path, [&](const std::string &)
                                 { return make_advection(Field(velocity)); });
}

EquationPointer read_linear_system(const Values &values, const NumericalFlux flux)
{
  const std::vector<std::string> names = read_variables(values);
  std::vector<Matrix> matrices;
  EquationPointer equation;
  // Adding one direction at a time lets an error name the first matrix that is at fault.
  for (unsigned int k = 0; k < values.dim; ++k)
  {
    const std::string path = std::string("Equation/Matrix ") + "xyz"[k];
    matrices.push_back(values.square_matrix(path, names.size()));
    equation = values.parameters.parse(path, [&](const std::string &)
                                       { return make_linear_system(names, matrices, flux); });
  }
  return equation;
}

EquationPointer read_custom(const Values &values, const NumericalFlux flux)
{
  const std::string path = "Equation/Flux";
  const std::vector<std::string> names = read_variables(values);
  if (values.parameters.get(path).empty())
    values.parameters.refuse(path, "a custom equation needs a flux, such as q^3/3.");
  std::vector<std::string> variables = position_names(values.dim);
  variables.insert(variables.end(), names.begin(), names.end());
  if (names.size() == 1)
    return make_custom(names, values.formulas_per_direction(path, variables), flux);
  std::vector<std::string> labels;
  for (unsigned int k = 0; k < values.dim; ++k)
    for (const std::string &name : names)
      labels.push_back(fmt::format("{}-flux of {}", "xyz"[k], name));
  return make_custom(names, values.formulas(path, labels, variables), flux);
}

Field read_material(const Values &values, const std::string &key)
{
  return Field(values.formulas("Equation/" + key, {key}, steady_position_names(values.dim)));
}

EquationPointer read_acoustics(const Values &values, const NumericalFlux flux)
{
  return read_qualities(values,
                        make_acoustics(values.dim, read_material(values, "Density"),
                                       read_material(values, "Sound speed"), flux),
                        "Quality factor", "");
}

EquationPointer read_maxwell(const Values &values, const NumericalFlux flux)
{
  const bool has_ez = values.is("Equation/Polarization", "Ez");
  if (has_ez && values.dim != 2)
    values.parameters.refuse("Equation/Polarization", "it is for 2D alone. Remove it.");
  return read_poles(values, make_maxwell(values.dim, read_material(values, "Permittivity"),
                                         read_material(values, "Permeability"),
                                         read_material(values, "Conductivity"), flux,
                                         has_ez ? Polarization::Ez : Polarization::Hz));
}

EquationPointer read_elasticity(const Values &values, const NumericalFlux flux)
{
  return read_qualities(values,
                        make_elasticity(values.dim, read_material(values, "Density"),
                                        read_material(values, "P speed"),
                                        read_material(values, "S speed"), flux),
                        "P quality", "S quality");
}

EquationPointer read_shallow_water(const Values &values, const NumericalFlux flux)
{
  if (values.dim == 3)
    values.parameters.refuse("Dimension", "shallow water has 1 or 2 dimensions.");
  const auto read_if_given = [&](const std::string &key) {
    return values.parameters.is_default("Equation/" + key) ? Field() : read_material(values, key);
  };
  WaterForm form{values.dim, values.coefficient("Equation/Gravity"), read_if_given("Bed"),
                 read_if_given("Manning")};
  if (const std::string path = "Equation/Infiltration"; !values.parameters.is_default(path))
    form.infiltration = Field(values.formulas(path, {"the rate"}, position_names(values.dim)));
  if (const std::string path = "Equation/Dry depth"; !values.is(path, "automatic"))
    form.dry_depth = values.positive(path);
  return make_shallow_water(form, flux);
}

double read_gamma(const Values &values)
{
  const double gamma = values.coefficient("Equation/Gamma");
  if (gamma <= 1)
    values.parameters.refuse("Equation/Gamma", "give a number above 1, such as 1.4 for air.");
  return gamma;
}

EquationPointer read_compiled(const Values &values, const NumericalFlux flux)
{
  if (!values.parameters.compiled_equation)
    values.parameters.refuse(
        "Equation/Name",
        "this program has no law compiled in. Run the program that the file was written for.");
  EquationPointer equation = values.parameters.compiled_equation(flux);
  if (equation->dim != values.dim)
    values.parameters.refuse("Dimension",
                             fmt::format("this program's law has {} dimension(s).", equation->dim));
  return equation;
}

struct Reader
{
  const char *name;
  std::vector<std::string> keys;
  EquationPointer (*read)(const Values &, NumericalFlux);
};

const std::vector<Reader> readers{
    {"advection", {"Velocity"}, read_advection},
    {"burgers",
     {},
     [](const Values &values, NumericalFlux flux) { return make_burgers(values.dim, flux); }},
    {"acoustics", {"Density", "Sound speed", "Quality factor", "Frequency band"}, read_acoustics},
    {"maxwell",
     {"Permittivity", "Permeability", "Conductivity", "Polarization", "Debye poles", "Drude poles",
      "Lorentz poles"},
     read_maxwell},
    {"elasticity",
     {"Density", "P speed", "S speed", "P quality", "S quality", "Frequency band"},
     read_elasticity},
    {"linear system", {"Variables", "Matrix x", "Matrix y", "Matrix z"}, read_linear_system},
    {"shallow water",
     {"Gravity", "Bed", "Manning", "Infiltration", "Dry depth"},
     read_shallow_water},
    {"euler",
     {"Gamma"},
     [](const Values &values, NumericalFlux flux)
     { return make_euler(values.dim, read_gamma(values), flux); }},
    {"mhd",
     {"Gamma"},
     [](const Values &values, NumericalFlux flux)
     { return make_mhd(values.dim, read_gamma(values), flux); }},
    {"compiled", {}, read_compiled},
    {"custom", {"Variables", "Flux"}, read_custom}};
} // namespace

EquationPointer read_equation(const Values &values, std::vector<std::string> &warnings)
{
  const std::string &name = values.parameters.get("Equation/Name");
  const Reader &chosen = *std::find_if(readers.begin(), readers.end(),
                                       [&](const Reader &reader) { return name == reader.name; });
  std::vector<std::string> handled = chosen.keys;
  for (const Reader &other : readers)
    for (const std::string &key : other.keys)
      if (std::count(handled.begin(), handled.end(), key) == 0)
      {
        handled.push_back(key);
        if (!values.parameters.is_default("Equation/" + key))
          warnings.push_back(fmt::format("{} has no effect on the equation '{}'.",
                                         values.parameters.where("Equation/" + key), name));
      }

  const NumericalFlux flux = values.is("Discretization/Numerical flux", "upwind")
                                 ? NumericalFlux::upwind
                                 : NumericalFlux::rusanov;
  EquationPointer equation =
      naming_of(values.parameters).blame_equation([&] { return chosen.read(values, flux); });
  if (equation->wave_form && flux != NumericalFlux::upwind &&
      (equation->wave_form->varies() || equation->wave_form->has_losses()))
    values.parameters.refuse(
        "Discretization/Numerical flux",
        "a material that varies or has losses needs the exact flux. Set it to upwind.");
  for (const std::string &variable : equation->component_names)
    if (values.constants.count(variable) > 0)
      values.parameters.refuse("Constants", quote(variable) + " is a variable of the equation. "
                                                              "Rename the constant.");
  return equation;
}
} // namespace ridg::internal
