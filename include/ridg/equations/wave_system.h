#pragma once

#include <ridg/equations/linear_system.h>

namespace ridg::internal
{
/// The constants of one material, in the form that its equation needs.
struct Moduli
{
  enum Name : unsigned int
  {
    normal, ///< the bulk or P-wave modulus, or 1 / permittivity
    shear,
    mobility, ///< 1 / density, or 1 / permeability
    n_names
  };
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
  /// N(force, motion) = N(motion, force) = sign. Waves of the pair have the speed sqrt(modulus *
  /// mobility).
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

  double stiffness(const Moduli &moduli, unsigned int row, unsigned int column) const;
  /// C N_k. A pair without stiffness, such as shear in a fluid, does not act.
  double jacobian(const Moduli &moduli, unsigned int direction, unsigned int row,
                  unsigned int column) const;

  std::vector<std::string> names;
  std::vector<std::vector<Pair>> pairs; ///< by direction
  std::vector<Entry> entries;
  bool walls_hold_motion =
      true; ///< otherwise the force is zero there, and there is no free surface
  Moduli material;
};

EquationPointer make_wave_system(const WaveForm &form, NumericalFlux flux);

EquationPointer make_acoustics(unsigned int dim, double density, double sound_speed,
                               NumericalFlux flux);
/// A wall is a perfect conductor. In 2D it keeps E_x, E_y and H_z, and in 1D E_y and H_z.
EquationPointer make_maxwell(unsigned int dim, double permittivity, double permeability,
                             NumericalFlux flux);
/// Isotropic, and in 2D in plane strain. Throws InputError for speeds that no solid has.
EquationPointer make_elasticity(unsigned int dim, double density, double p_speed, double s_speed,
                                NumericalFlux flux);
} // namespace ridg::internal
