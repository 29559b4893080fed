#pragma once

#include <ridg/numerics/simd.h>

#include <string>
#include <vector>

namespace ridg
{
/// A physical variable, as users give it and see it.
struct Variable
{
  std::string name;
  bool is_vector = false; ///< one component per direction, named name_x, name_y, name_z
  unsigned int size = 1;
};

enum class NumericalFlux
{
  upwind,
  rusanov
};
} // namespace ridg

namespace ridg::internal
{
/// x, y, z and t come first among the fields of a set of points.
constexpr unsigned int time_field = 3;
constexpr unsigned int n_position_fields = 4;

/// A set of points, `count` vectors long. Arrays on it hold one component after the other.
struct Points
{
  unsigned int count = 0;
  const Vec *fields = nullptr; ///< position, then coefficients; set if the equation uses them
};

enum class Linearity
{
  constant_coefficients,
  variable_coefficients,
  nonlinear
};

/// A conservation law q_t + div f(q) = 0 as the integrators see it. Calls work on arrays, so that
/// the virtual dispatch costs nothing and the kernels are compiled once for all equations.
class Equation
{
public:
  Equation(unsigned int dim, std::vector<Variable> variables, Linearity linearity,
           NumericalFlux flux_kind);
  Equation(const Equation &) = delete;
  Equation &operator=(const Equation &) = delete;
  virtual ~Equation() = default;

  virtual void flux(unsigned int direction, const Points &points, const Vec *state,
                    Vec *result) const = 0;

  /// The flux through a face, from the states on its low and its high side.
  virtual void numerical_flux(unsigned int direction, const Points &points, const Vec *low,
                              const Vec *high, Vec *result) const = 0;

  /// The smallest and the largest signed wave speed at each point.
  virtual void wave_speeds(unsigned int direction, const Points &points, const Vec *state,
                           Vec *slowest, Vec *fastest) const = 0;

  /// Converts physical variables in place.
  virtual void to_conserved(unsigned int /*count*/, Vec * /*state*/) const {}
  virtual void to_physical(unsigned int /*count*/, Vec * /*state*/) const {}

  unsigned int n_components() const { return component_names.size(); }

  const unsigned int dim;
  const std::vector<Variable> variables;
  const std::vector<std::string> component_names;
  const Linearity linearity;
  const NumericalFlux flux_kind;
};

/// "x", "y", "z", "t", with an empty name for each direction beyond `dim`.
std::vector<std::string> position_names(unsigned int dim);
} // namespace ridg::internal
