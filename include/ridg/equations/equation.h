#pragma once

#include <ridg/numerics/simd.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace ridg
{
/// The flux through a face between two cells.
enum class NumericalFlux
{
  upwind,
  rusanov
};

namespace internal
{
class Equation;
}

/// A handle to an equation, from make_equation() or from a function such as euler().
using EquationPointer = std::shared_ptr<const internal::Equation>;
} // namespace ridg

namespace ridg::internal
{
/// x, y, z and t come first among the fields of a set of points.
constexpr unsigned int time_field = 3;
constexpr unsigned int n_position_fields = 4;

constexpr unsigned int max_components = 12;

/// A set of points, `count` vectors long. Arrays on it hold one component after the other.
struct Points
{
  Points(const std::size_t count, const Vec *fields = nullptr) : count(count), fields(fields) {}

  unsigned int count;
  const Vec *fields; ///< position, then coefficients; set only where they are used
};

using EquationFactory = std::function<EquationPointer(NumericalFlux)>;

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
  /// `names` are those of the physical variables. A run of names such as u_x, u_y is a vector.
  Equation(unsigned int dim, std::vector<std::string> names, Linearity linearity,
           NumericalFlux flux_kind);
  Equation(const Equation &) = delete;
  Equation &operator=(const Equation &) = delete;
  virtual ~Equation() = default;

  virtual void flux(unsigned int direction, const Points &points, const Vec *state,
                    Vec *result) const = 0;

  /// The flux through a face, from the states on its low and its high side.
  virtual void numerical_flux(unsigned int direction, const Points &points, const Vec *low,
                              const Vec *high, Vec *result) const = 0;

  /// Bounds on the signed wave speeds at each point.
  virtual void wave_speeds(unsigned int direction, const Points &points, const Vec *state,
                           Vec *slowest, Vec *fastest) const = 0;

  /// Writes the coefficients that follow the position among the fields.
  virtual void fill_coefficients(unsigned int /*count*/, Vec * /*fields*/) const {}

  /// Turns a state into its image behind a wall. By default, vectors lose their normal part.
  virtual void reflect(unsigned int direction, unsigned int count, Vec *state) const;

  virtual bool has_walls() const { return !vectors.empty(); }

  /// Converts physical variables in place.
  virtual void to_conserved(unsigned int /*count*/, Vec * /*state*/) const {}
  virtual void to_physical(unsigned int /*count*/, Vec * /*state*/) const {}

  unsigned int n_components() const { return component_names.size(); }

  /// Such as "density or pressure".
  std::string positive_names() const;

  const unsigned int dim;
  const std::vector<std::string> component_names;
  const std::vector<unsigned int> vectors; ///< the first component of each vector
  const Linearity linearity;
  const NumericalFlux flux_kind;
  std::vector<std::string> conserved_names = component_names;
  unsigned int n_coefficients = 0;
  bool depends_on_time = false;
  bool compresses =
      false; ///< whether a velocity has divergence, so that values can leave their range

  /// The physical variables that must stay above zero.
  std::vector<unsigned int> positive_components;
};

/// "x", "y", "z", "t", with an empty name for each direction beyond `dim`.
std::vector<std::string> position_names(unsigned int dim);

/// Points that spread evenly over the unit cube in x, y, z and t.
std::vector<double> scattered_point(unsigned int number);

/// name_x, name_y and name_z, up to `dim`, between the names before and after.
std::vector<std::string> with_vector(std::vector<std::string> before, const std::string &name,
                                     unsigned int dim, const std::vector<std::string> &after = {});
} // namespace ridg::internal
