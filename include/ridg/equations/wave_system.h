#pragma once

#include <ridg/base/errors.h>
#include <ridg/equations/linear_system.h>
#include <ridg/equations/poles.h>

#include <optional>

namespace ridg::internal
{
/// The constants of one material, in the form that its equation needs.
struct Moduli
{
  static constexpr unsigned int most_strengths = 12;
  enum Name : unsigned int
  {
    normal, ///< the bulk or P-wave modulus, or 1 / permittivity
    shear,
    mobility,     ///< 1 / density, or 1 / permeability
    conductivity, ///< which adds to N q for the forces
    /// Those of the poles: of each in the bulk compliance or the permittivity, and then in shear.
    first_strength,
    n_names = first_strength + most_strengths
  };
  /// Whether it multiplies the state, where the others stand for their inverse.
  static bool is_loss(const unsigned int name) { return name >= conductivity; }
  bool has_poles() const;
  double speed() const { return std::sqrt(values[normal] * values[mobility]); }
  /// The largest relative difference in any of the values.
  double distance(const Moduli &other) const;

  std::array<double, n_names> values{};
};

/// Acoustics, Maxwell's equations and elasticity all read
///
///     q_t + C (N_x q_x + N_y q_y + N_z q_z) = 0,
///
/// with the material in a symmetric matrix C, and symmetric N that couple the variables in pairs.
/// They conserve the energy q^T C^-1 q / 2, and both of a pair are continuous across an interface.
struct WaveForm
{
  /// N(force, motion) = N(motion, force) = sign. The speed of the pair's waves is
  /// sqrt(modulus * mobility).
  struct Pair
  {
    unsigned int force;
    unsigned int motion;
    double sign;
    Moduli::Name modulus;
  };
  /// C(row, column) is the sum of these multiples of the moduli.
  struct Entry
  {
    unsigned int row;
    unsigned int column;
    Moduli multiples;
  };

  /// For P and for S waves: where their quality factors are among the properties.
  struct Qualities
  {
    std::array<double, 2> band{};
    std::array<std::size_t, 2> first{};
    std::array<std::size_t, 2> count{};
  };

  double stiffness(const Moduli &moduli, unsigned int row, unsigned int column) const;
  /// C N_k. A pair without stiffness, such as shear in a fluid, does not act.
  double jacobian(const Moduli &moduli, unsigned int direction, unsigned int row,
                  unsigned int column) const;

  Matrix stiffness_matrix(const Moduli &moduli) const;
  bool varies() const;
  /// The moduli that may vary within a cell, and whether a row of C has any of them.
  std::vector<Moduli::Name> varying_names() const;
  bool is_weighted(unsigned int row) const;
  /// By conductivity.
  bool is_damped(unsigned int row) const;
  bool has_poles() const { return !poles.empty() || qualities; }
  bool has_losses() const { return has_poles() || is_damped(0); }
  /// The first of the variables on which the moduli other than the mobility act, and their number.
  std::pair<unsigned int, unsigned int> forces() const;
  bool has_shear() const { return walls_hold_motion && pairs[0].size() > 1; }
  /// The bulk modulus is the normal one less this times the shear modulus.
  double shear_share() const { return 2 - 2.0 / static_cast<double>(pairs.size()); }
  /// Of the Moduli, those that may be other than zero.
  unsigned int n_names() const
  {
    return Moduli::first_strength + (has_shear() ? 2 : 1) * filters.size();
  }
  /// The polynomials that the filters add to a cell: by filter, by its r, and by force.
  unsigned int n_memories() const;
  /// At each point of some vectors, one after the other. Throws MaterialError.
  void evaluate(const Points &points, Moduli *result) const;
  /// At x, y, z and t.
  Moduli at(const std::vector<double> &position) const;

  std::vector<std::string> names;
  std::vector<std::vector<Pair>> pairs; ///< by direction
  std::vector<Entry> entries;
  /// Otherwise the force is zero there, and there is no free surface.
  bool walls_hold_motion = true;
  /// What users give of a material, as functions of position, under the names that they know.
  std::vector<std::pair<std::string, Field>> properties;
  /// From their values. Throws BadProperty for values that no material has.
  std::function<Moduli(const double *values)> moduli_of;
  /// The one material or, if they vary, one whose moduli are zero only if they are so everywhere.
  Moduli material;

  /// With its properties, and before fit_losses().
  std::shared_ptr<const WaveForm> as_given;
  std::vector<Pole> poles;
  std::optional<Qualities> qualities;
  // fit_losses() sets these.
  std::vector<Filter> filters; ///< by pole
  double quality_error = 0;
  double top_speed = 0; ///< before it slowed any
};

struct BadProperty
{
  std::size_t number;
  std::string reason;
};

/// A material that cannot be, as a message that starts with the name of the property.
class MaterialError : public InputError
{
public:
  MaterialError(const std::string &property, const std::string &reason)
      : InputError(property + ": " + reason)
  {
  }
};

/// Throws BadProperty unless the value is above zero, and can be squared.
double positive_property(const double *values, std::size_t number);

/// These throw MaterialError for a constant material that cannot be.
EquationPointer make_wave_system(WaveForm form, NumericalFlux flux);
EquationPointer make_acoustics(unsigned int dim, const Field &density, const Field &sound_speed,
                               NumericalFlux flux);
/// A wall is a perfect conductor. In 1D it keeps E_y and H_z, and in 2D the polarisation says what.
EquationPointer make_maxwell(unsigned int dim, const Field &permittivity, const Field &permeability,
                             const Field &conductivity, NumericalFlux flux,
                             Polarization polarization = Polarization::Hz);
/// Isotropic, and in 2D in plane strain.
EquationPointer make_elasticity(unsigned int dim, const Field &density, const Field &p_speed,
                                const Field &s_speed, NumericalFlux flux);

/// The equation that has everywhere the material of one position.
EquationPointer frozen_at(WaveForm form, const std::vector<double> &position, NumericalFlux flux);
} // namespace ridg::internal
