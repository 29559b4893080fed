#include <ridg/built_in.h>

#include <ridg/base/text.h>
#include <ridg/equations/advection.h>
#include <ridg/equations/attenuation.h>
#include <ridg/equations/burgers.h>
#include <ridg/equations/custom.h>
#include <ridg/equations/fluids.h>
#include <ridg/equations/losses.h>
#include <ridg/input/data/read_data.h>
#include <ridg/laws/plasma/mhd.h>
#include <ridg/laws/water/shallow_water.h>
#include <ridg/library/arguments.h>

#include <iostream>

namespace ridg
{
using namespace internal;

namespace
{
unsigned int checked_dimension(const std::size_t dim)
{
  require(dim >= 1 && dim <= max_dimension, "the dimension must be 1, 2 or 3.");
  return dim;
}

double positive(const double value, const std::string &name)
{
  require(value > 0 && std::isfinite(value), name + " must be a finite number above 0.");
  return value;
}

Field field_of(const Property &property, const unsigned int dim, const bool may_change = false)
{
  const std::vector<std::string> variables =
      (may_change ? position_names : steady_position_names)(checked_dimension(dim));
  if (const std::vector<Property> &parts = property.by_side; !parts.empty())
    return field_by_side(field_of(parts[0], dim), field_of(parts[1], dim), field_of(parts[2], dim));
  if (!property.function)
    return property.expression.empty() ? constant_field(property.value)
                                       : Field(Expressions({property.expression}, variables));
  require(property.function.dimension == dim && property.function.size == 1 &&
              !property.function.uses_variables,
          "a material's function must take a point of the equation's dimension and the time, and "
          "give one value.");
  return to_field(property.function, 1);
}

void check_variables(const std::vector<std::string> &names)
{
  require(!names.empty() && names.size() <= max_components, "give 1 to 64 variables.");
  for (const std::string &name : names)
    require(is_free_name(name) && std::count(names.begin(), names.end(), name) == 1,
            quote(name) + " is taken or is no name. Use letters, digits and '_'.");
}
} // namespace

EquationPointer advection(const std::vector<std::string> &velocity)
{
  require(!velocity.empty() && velocity.size() <= max_dimension,
          "give one velocity per direction.");
  return make_advection(Field(Expressions(velocity, position_names(velocity.size()))));
}

EquationPointer advection(const FieldFunction &velocity)
{
  require(velocity && velocity.size == velocity.dimension && !velocity.uses_variables,
          "the velocity must be a function of position and time, with one value per direction.");
  return make_advection(to_field(velocity, 1));
}

EquationPointer burgers(const unsigned int dim, const NumericalFlux flux)
{
  return make_burgers(checked_dimension(dim), flux);
}

EquationPointer acoustics(const unsigned int dim, const double density, const double sound_speed,
                          const NumericalFlux flux)
{
  return make_acoustics(checked_dimension(dim), constant_field(positive(density, "the density")),
                        constant_field(positive(sound_speed, "the sound speed")), flux);
}

EquationPointer maxwell(const unsigned int dim, const double permittivity,
                        const double permeability, const NumericalFlux flux)
{
  return make_maxwell(
      checked_dimension(dim), constant_field(positive(permittivity, "the permittivity")),
      constant_field(positive(permeability, "the permeability")), constant_field(0), flux);
}

EquationPointer acoustics(const unsigned int dim, const Property &density,
                          const Property &sound_speed)
{
  return make_acoustics(dim, field_of(density, dim), field_of(sound_speed, dim),
                        NumericalFlux::upwind);
}

EquationPointer maxwell(const unsigned int dim, const Property &permittivity,
                        const Property &permeability, const Property &conductivity)
{
  return make_maxwell(dim, field_of(permittivity, dim), field_of(permeability, dim),
                      field_of(conductivity, dim), NumericalFlux::upwind);
}

EquationPointer elasticity(const unsigned int dim, const Property &density, const Property &p_speed,
                           const Property &s_speed, const NumericalFlux flux)
{
  return make_elasticity(dim, field_of(density, dim), field_of(p_speed, dim),
                         field_of(s_speed, dim), flux);
}

EquationPointer attenuated(const EquationPointer &equation, const std::array<double, 2> &band,
                           const Quality &p_quality, const Quality &s_quality)
{
  require(equation && equation->wave_form && equation->wave_form->walls_hold_motion &&
              !equation->wave_form->has_poles() && equation->flux_kind == NumericalFlux::upwind,
          "give lossless acoustics or elasticity, with the upwind flux.");
  require(p_quality.at || s_quality.at, "give a quality factor.");
  const auto fields_of = [&](const Quality &quality) -> QualityAt
  {
    if (!quality.at)
      return {};
    return {[&](const double frequency) { return field_of(quality.at(frequency), equation->dim); },
            quality.uses_frequency};
  };
  return with_quality(*equation, band, fields_of(p_quality), fields_of(s_quality));
}

EquationPointer general_maxwell(const unsigned int dim, const MaxwellOptions &options)
{
  require(dim == 2 || options.polarization == Polarization::Hz, "a polarization is for 2D alone.");
  std::vector<std::pair<Pole, Field>> poles;
  for (const auto &[strength, time] : options.debye_poles)
    poles.emplace_back(Pole{Pole::Kind::debye, time}, field_of(strength, dim));
  for (const auto &[strength, damping] : options.drude_poles)
    poles.emplace_back(Pole{Pole::Kind::drude, 0, damping}, field_of(strength, dim));
  for (const auto &[strength, resonance, damping] : options.lorentz_poles)
    poles.emplace_back(Pole{Pole::Kind::lorentz, 0, damping, resonance}, field_of(strength, dim));
  return with_poles(*make_maxwell(dim, field_of(options.permittivity, dim),
                                  field_of(options.permeability, dim),
                                  field_of(options.conductivity, dim), NumericalFlux::upwind,
                                  options.polarization),
                    poles);
}

std::function<double(const std::vector<double> &)> read_data(const std::string &source,
                                                             const DataOptions &options)
{
  DataReader reader{""};
  if (options.origin)
    reader.frame.origin = checked_origin({options.origin->begin(), options.origin->end()});
  if (!options.start_date.empty())
    reader.frame.start = parse_start_date(options.start_date);
  if (options.communicator)
    reader.ranks.emplace(*options.communicator);
  const std::shared_ptr<const DataFunction> data = reader.read("data", source);
  for (const std::string &warning : reader.warnings)
    std::cerr << "ridg: warning: " + warning + '\n';
  return [data](const std::vector<double> &coordinates)
  {
    require(coordinates.size() == data->arity(),
            "give one coordinate for each axis of " + data->layers.front().path + '.');
    Coordinates point{};
    std::copy(coordinates.begin(), coordinates.end(), point.begin());
    return data->strictly_at(point);
  };
}

std::function<double(const std::vector<double> &)> read_data(const std::string &source)
{
  return read_data(source, {});
}

EquationPointer linear_system(const std::vector<std::string> &variables,
                              const std::vector<dealii::FullMatrix<double>> &matrices,
                              const NumericalFlux flux)
{
  check_variables(variables);
  const std::size_t m = variables.size();
  std::vector<Matrix> copies(checked_dimension(matrices.size()));
  for (std::size_t k = 0; k < copies.size(); ++k)
  {
    require(matrices[k].m() == m && matrices[k].n() == m,
            "each matrix needs one row and one column per variable.");
    copies[k] = Matrix(m, m, [&](std::size_t i, std::size_t j) { return matrices[k](i, j); });
  }
  return make_linear_system(variables, copies, flux);
}

EquationPointer shallow_water(const unsigned int dim, const double gravity,
                              const NumericalFlux flux)
{
  return shallow_water(dim, gravity, 0.0, 0.0, flux);
}

EquationPointer shallow_water(const unsigned int dim, const double gravity, const Property &bed,
                              const Property &manning, const NumericalFlux flux)
{
  return shallow_water(dim, WaterOptions{gravity, bed, manning, 0.0, {}, flux});
}

EquationPointer shallow_water(const unsigned int dim, const WaterOptions &options)
{
  require(dim == 1 || dim == 2, "shallow water has 1 or 2 dimensions.");
  require(options.manning.value >= 0, "Manning's coefficient must be 0 or more.");
  positive(options.dry_depth.value_or(1), "the dry depth");
  const auto unless_zero = [&](const Property &property, const bool may_change)
  {
    return property.value == 0 && property.expression.empty() && !property.function
               ? Field()
               : field_of(property, dim, may_change);
  };
  return make_shallow_water({dim, positive(options.gravity, "gravity"),
                             unless_zero(options.bed, false), unless_zero(options.manning, false),
                             unless_zero(options.infiltration, true), options.dry_depth},
                            options.flux);
}

EquationPointer mhd(const unsigned int dim, const double gamma, const NumericalFlux flux)
{
  require(gamma > 1, "gamma must be above 1.");
  return make_mhd(checked_dimension(dim), gamma, flux);
}

EquationPointer euler(const unsigned int dim, const double gamma)
{
  return euler(dim, gamma, NumericalFlux::upwind);
}

EquationPointer euler(const unsigned int dim, const double gamma, const NumericalFlux flux)
{
  require(gamma > 1, "gamma must be above 1.");
  return make_euler(checked_dimension(dim), gamma, flux);
}

EquationPointer custom_equation(const std::vector<std::string> &variables,
                                const std::vector<std::string> &fluxes, const NumericalFlux flux)
{
  check_variables(variables);
  require(fluxes.size() % variables.size() == 0, "give one flux per variable and direction.");
  std::vector<std::string> names =
      position_names(checked_dimension(fluxes.size() / variables.size()));
  names.insert(names.end(), variables.begin(), variables.end());
  return make_custom(variables, Expressions(fluxes, names), flux);
}
} // namespace ridg
