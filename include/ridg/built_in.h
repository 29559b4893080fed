#pragma once

/// @file
/// @brief Public interface: the program's equations, for a Solver. doc/equations.md defines them.

#include <ridg/equations/equation.h>
#include <ridg/field_function.h>

#include <deal.II/lac/full_matrix.h>
#include <mpi.h>

#include <optional>

namespace ridg
{
/// A property of a material: a number, an expression in x, y and z, or a function of a point and
/// the time. A function is read when the Solver is made, at time 0.
struct Property
{
  Property(const double value) : value(value) {}
  Property(std::string expression) : expression(std::move(expression)) {}
  template <std::size_t size>
  Property(const char (&expression)[size]) : expression(expression)
  {
  }
  template <typename Function,
            std::enable_if_t<std::is_constructible_v<FieldFunction, Function>, int> = 0>
  Property(Function &&function) : function(std::forward<Function>(function))
  {
  }

  /// `inside` where the level set is negative, and `outside` elsewhere. For waves, the interface
  /// keeps its true shape.
  Property(const Property &level_set, const Property &inside, const Property &outside)
      : by_side{level_set, inside, outside}
  {
  }

  double value = 0;
  std::string expression;
  FieldFunction function;
  std::vector<Property> by_side;
};

/// For read_data().
struct DataOptions
{
  std::optional<std::array<double, 2>> origin; ///< as `Mesh/Origin`
  std::string start_date;                      ///< as `Time stepping/Start date`
  /// With one, the call is collective, and the ranks of a machine share the values. Without, each
  /// rank reads its own.
  std::optional<MPI_Comm> communicator;
};

/// A data file, as in `Data`: "depths.txt" or "model.nc:vp". The function takes as many coordinates
/// as the table has axes, and gives NaN where a value is missing. Warnings go to the standard
/// error.
std::function<double(const std::vector<double> &)> read_data(const std::string &source,
                                                             const DataOptions &options);
std::function<double(const std::vector<double> &)> read_data(const std::string &source);

/// q_t + div(a q) = 0. `velocity` has one expression in x, y, z and t per direction.
EquationPointer advection(const std::vector<std::string> &velocity);

/// The same, with a function that has one value per direction.
EquationPointer advection(const FieldFunction &velocity);

/// The same, from a list in braces.
inline EquationPointer advection(const std::initializer_list<std::string> velocity)
{
  return advection(std::vector(velocity));
}

EquationPointer burgers(unsigned int dim, NumericalFlux flux = NumericalFlux::upwind);

EquationPointer acoustics(unsigned int dim, double density = 1, double sound_speed = 1,
                          NumericalFlux flux = NumericalFlux::upwind);

EquationPointer maxwell(unsigned int dim, double permittivity = 1, double permeability = 1,
                        NumericalFlux flux = NumericalFlux::upwind);

/// With a material that may vary. `conductivity` is the current per electric field.
EquationPointer acoustics(unsigned int dim, const Property &density, const Property &sound_speed);
EquationPointer maxwell(unsigned int dim, const Property &permittivity,
                        const Property &permeability, const Property &conductivity = 0.0);
/// Isotropic, in velocity and stress. An S speed of 0 is a fluid.
EquationPointer elasticity(unsigned int dim, const Property &density, const Property &p_speed,
                           const Property &s_speed, NumericalFlux flux = NumericalFlux::upwind);

/// A quality factor: a Property, or a function that gives one for each frequency.
struct Quality
{
  Quality() = default;
  template <typename Given,
            std::enable_if_t<std::is_constructible_v<Property, const Given &>, int> = 0>
  Quality(const Given &constant) : at([property = Property(constant)](double) { return property; })
  {
  }
  static Quality by_frequency(std::function<Property(double)> function)
  {
    Quality quality;
    quality.at = std::move(function);
    quality.uses_frequency = true;
    return quality;
  }

  std::function<Property(double)> at; ///< empty for no loss
  bool uses_frequency = false;
};

/// Acoustics or elasticity with losses over a band of frequencies. Acoustics has no `s_quality`.
EquationPointer attenuated(const EquationPointer &equation, const std::array<double, 2> &band,
                           const Quality &p_quality, const Quality &s_quality = {});

/// All that a parameter file can say of Maxwell's equations. doc/losses.md defines the poles.
struct MaxwellOptions
{
  struct Debye
  {
    Property strength;
    double time;
  };
  struct Drude
  {
    Property strength;
    double damping;
  };
  struct Lorentz
  {
    Property strength;
    double resonance;
    double damping;
  };

  Property permittivity = 1.0;
  Property permeability = 1.0;
  Property conductivity = 0.0;
  Polarization polarization = Polarization::Hz; ///< in 2D
  std::vector<Debye> debye_poles = {};
  std::vector<Drude> drude_poles = {};
  std::vector<Lorentz> lorentz_poles = {};
};

/// It has a name of its own, since braces could also be a permittivity.
EquationPointer general_maxwell(unsigned int dim, const MaxwellOptions &options);

/// q_t + A q_x + B q_y + C q_z = 0, with one matrix per direction.
EquationPointer linear_system(const std::vector<std::string> &variables,
                              const std::vector<dealii::FullMatrix<double>> &matrices,
                              NumericalFlux flux = NumericalFlux::upwind);

/// In 1D or 2D, in depth and velocity.
EquationPointer shallow_water(unsigned int dim, double gravity = 9.81,
                              NumericalFlux flux = NumericalFlux::upwind);

/// Over a bed of this height, with Manning's friction. The vectors hold the depth and the
/// discharge.
EquationPointer shallow_water(unsigned int dim, double gravity, const Property &bed,
                              const Property &manning = 0.0,
                              NumericalFlux flux = NumericalFlux::upwind);

/// All that a parameter file can say of shallow water.
struct WaterOptions
{
  double gravity = 9.81;
  Property bed = 0.0;
  Property manning = 0.0;
  Property infiltration = 0.0; ///< unlike the others, it may change in time
  std::optional<double> dry_depth = {};
  NumericalFlux flux = NumericalFlux::upwind;
};

EquationPointer shallow_water(unsigned int dim, const WaterOptions &options);

/// Ideal magnetohydrodynamics, in density, three velocities, pressure and three components of the
/// field.
EquationPointer mhd(unsigned int dim, double gamma = 1.4,
                    NumericalFlux flux = NumericalFlux::upwind);

/// The Euler equations of an ideal gas, in density, velocity and pressure.
EquationPointer euler(unsigned int dim, double gamma = 1.4);
EquationPointer euler(unsigned int dim, double gamma, NumericalFlux flux);

/// `fluxes` are expressions in the variables, x, y, z and t: each variable's flux in x, then in y
/// and z.
EquationPointer custom_equation(const std::vector<std::string> &variables,
                                const std::vector<std::string> &fluxes,
                                NumericalFlux flux = NumericalFlux::upwind);
} // namespace ridg
