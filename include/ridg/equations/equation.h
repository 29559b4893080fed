#pragma once

#include <ridg/equations/law_parts.h>
#include <ridg/equations/points.h>
#include <ridg/numerics/multi_index.h>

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

/// The field of 2D Maxwell that points along z.
enum class Polarization
{
  Hz,
  Ez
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
constexpr unsigned int max_components = 64;

using EquationFactory = std::function<EquationPointer(NumericalFlux)>;

enum class Linearity
{
  constant_coefficients,
  variable_coefficients,
  nonlinear
};

struct WaveForm;

/// What is known of a law without evaluating it.
struct LawTraits
{
  /// `names` are those of the physical variables. A run of names such as u_x, u_y is a vector.
  LawTraits(unsigned int dim, std::vector<std::string> names, Linearity linearity,
            NumericalFlux flux_kind);

  unsigned int n_components() const { return n_named() + n_hidden; }
  /// Those that users give and see. The hidden ones come after them.
  unsigned int n_named() const { return component_names.size(); }
  /// The first components, whose totals only boundaries and the user's source change.
  unsigned int n_balanced() const { return has_forces ? 1 : n_named(); }

  /// Such as "density or pressure".
  std::string positive_names() const;

  unsigned int dim;
  std::vector<std::string> component_names;
  std::vector<std::string> conserved_names = component_names;
  std::vector<unsigned int> vectors;             ///< the first component of each vector
  std::vector<unsigned int> positive_components; ///< physical variables that must stay above zero
  unsigned int vector_size = dim;
  unsigned int n_hidden = 0;
  Linearity linearity;
  NumericalFlux flux_kind;
  Field coefficients; ///< what the flux knows of position; Points carry their values

  /// Whether the flux of a constant state may have divergence, so that values can leave their
  /// range.
  bool compresses = false;

  /// Whether a fan between two states can be faster than the waves of both.
  bool has_hidden_speeds = false;
  std::shared_ptr<const WaveForm> wave_form; ///< for acoustics, Maxwell and elasticity
  std::shared_ptr<const LawParts> parts = std::make_shared<LawParts>();

  /// Whether the positive variables may be zero too.
  bool allows_vacuum = false;
  /// Whether NodalForces change all variables but the first.
  bool has_forces = false;
  bool forces_read_positions = false;
  /// The rate at which the first variable is lost where there is some. It counts as a source.
  Field drain;
  bool has_face_rules = false; ///< see FaceRules
  /// Whether Equation::meet_far_state() is exact for a shock that leaves head on.
  bool passes_shocks = false;
  /// How many of the last named variables Equation::couple() changes.
  unsigned int n_coupled = 0;
  /// Whether the hidden component is a fixed field from which the first variable is measured. It is
  /// then the sum of both that is smooth, and the hidden physical variable. In its place, a
  /// numerical flux has the jump J of the forces at the face: see take_side().
  bool has_datum = false;
  /// Whether, in any box of states, the positive variables are least at the corner where their own
  /// components are least and all others are largest in size.
  bool has_worst_corner = false;
  /// What frames show besides the physical variables. Tables show them only with a datum.
  std::vector<std::string> derived_names;
};

/// A conservation law q_t + div f(q, coefficients) = 0. Calls work on arrays, so that the virtual
/// dispatch costs nothing and the kernels are compiled once for all equations.
class Equation : public LawTraits
{
public:
  using LawTraits::LawTraits;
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

  /// Bounds on the speeds of the waves that leave a face between two states.
  virtual void fan_speeds(unsigned int direction, const Points &points, const Vec *low,
                          const Vec *high, Vec *slowest, Vec *fastest) const;

  // The subcells spend their time in the next three, which a law may fuse. `scratch` holds two
  // arrays of two more components.

  /// The numerical flux, moved towards Rusanov's by a weight for each point.
  virtual void damped_flux(unsigned int direction, const Points &points, const Vec *low,
                           const Vec *high, const Vec *weights, Vec *result, Vec *scratch) const;
  /// Turns the physical variables at two `ends` into conserved ones, and adds `factor` times the
  /// flux at the first less that at the second to `sum`. Direction 0 starts it from zero.
  virtual void add_flux_difference(unsigned int direction, const std::array<Points, 2> &points,
                                   const std::array<Vec *, 2> &ends, double factor, Vec *sum,
                                   Vec *scratch) const;
  /// The largest sum over the directions of |speed| * per_size, of all points.
  virtual Vec crossing_rate(const Points &points, const Vec *state, const Coordinates &per_size,
                            Vec *scratch) const;

  /// Turns a state into its image behind a wall. By default, vectors lose their normal part.
  virtual void reflect(unsigned int direction, unsigned int count, Vec *state) const;

  virtual bool has_walls() const { return !vectors.empty(); }

  /// The same, behind a free surface.
  virtual void release(unsigned int /*direction*/, unsigned int /*count*/, Vec * /*state*/) const {}
  virtual bool has_free_surfaces() const { return false; }
  bool has_outlets() const
  {
    return linearity != Linearity::nonlinear || n_components() == 1 || has_walls();
  }

  /// At one vector of points on a face of the box.
  Mask all_waves_leave(unsigned int face, const Points &point, const Vec *state) const;
  /// There, turns the state far beyond into that next to the face. The numerical flux then lets in
  /// just the waves that the far state sends. By default it does so only for weak waves.
  virtual void meet_far_state(unsigned int face, const Points &point, const Vec *inside,
                              Vec *far) const;

  /// Adds the terms that are multiples of another variable's rate, or change, to `rates`. Writes
  /// them to `added` too, which has only the `n_coupled` variables.
  virtual void couple(std::size_t /*count*/, const Vec * /*state*/, Vec * /*rates*/,
                      Vec * /*added*/) const
  {
  }

  /// Leaves in a numerical flux what the low (0) or the high (1) side of the face takes. They
  /// differ only with a datum.
  virtual void take_side(unsigned int /*direction*/, unsigned int /*side*/, std::size_t /*count*/,
                         Vec * /*flux*/) const
  {
  }
  /// The same waves without the forces, or null if it has none.
  virtual EquationPointer without_forces() const { return nullptr; }

  /// Writes the hidden physical variable behind the named ones. By default it is zero.
  virtual void complete(unsigned int count, const Rows &position, Vec *physical) const;
  /// The values of `derived_names`.
  virtual void derive(unsigned int /*count*/, const Vec * /*conserved*/, Vec * /*result*/) const {}
  /// Raises the size of a conserved variable where its flux understates it. `speed` is that of the
  /// fastest wave.
  virtual void raise_sizes(const Vec & /*speed*/, Vec * /*sizes*/) const {}

  /// Converts physical variables in place.
  virtual void to_conserved(unsigned int /*count*/, Vec * /*state*/) const {}
  virtual void to_physical(unsigned int /*count*/, Vec * /*state*/) const {}
};

/// One component of Equation::damped_flux(), from the sum of both sides' fluxes and the jump.
inline Vec towards_rusanov(const Vec &flux, const Vec &weight, const Vec &sum, const Vec &speed,
                           const Vec &jump)
{
  return select(weight > Vec(0.0), flux + weight * (0.5 * (sum - speed * jump) - flux), flux);
}

/// The lanes in which a coefficient differs between the sides of a face by more than rounding.
Mask coefficients_jump(const Points &point, unsigned int n_coefficients);

/// One vector of each component, out of an array on `stride` points. It has room for the largest
/// law, so that a kernel should copy one by state_at(), and never fill it.
using PointState = std::array<Vec, max_components>;
inline PointState state_at(const std::size_t n_components, const Vec *first,
                           const std::size_t stride)
{
  PointState values;
  for (std::size_t c = 0; c < n_components; ++c)
    values[c] = first[c * stride];
  return values;
}

/// name_x, name_y and name_z, up to `dim`, between the names before and after.
std::vector<std::string> with_vector(std::vector<std::string> before, const std::string &name,
                                     unsigned int dim, const std::vector<std::string> &after = {});
} // namespace ridg::internal
