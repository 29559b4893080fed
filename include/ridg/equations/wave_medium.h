#pragma once

#include <ridg/equations/linear_medium.h>
#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
/// How a material varies within a cell.
enum class Variation
{
  none,
  gentle, ///< nearly linearly
  curved,
  rough ///< more finely than the Gauss points follow
};

/// A WaveForm with the exact Riemann flux. The waves that leave through the high and the low face
/// are w = force +- sign Z motion, with the impedance Z = sqrt(modulus / mobility). Between two
/// cells they leave
///
///     force = (Z_high w_low + Z_low w_high) / (Z_low + Z_high),
///     sign motion = (w_low - w_high) / (Z_low + Z_high).
class WaveMedium final : public LinearMedium
{
public:
  struct Material
  {
    Moduli moduli;
    /// If it varies, its moduli are the largest in the cell. The entries of the weighted variables
    /// are then those of N, which C multiplies later.
    Variation variation = Variation::none;
  };

  /// The `others` follow the form's own material.
  WaveMedium(const WaveForm &form, std::vector<Occupant> reflectors, double cell_length,
             const std::vector<Material> &others);

  double damping(Occupant material, unsigned int row) const override;
  bool acts_on_all_modes(unsigned int row) const override;

  double speed(unsigned int direction, Occupant material) const override;
  double jacobian(unsigned int direction, Occupant material, unsigned int row,
                  unsigned int column) const override;
  double wave(unsigned int face, Occupant material, unsigned int number,
              unsigned int column) const override;
  double own_flux(unsigned int face, Occupant material, Occupant beyond, unsigned int row,
                  unsigned int number) const override;
  double incoming_flux(unsigned int face, Occupant material, Occupant beyond, unsigned int row,
                       unsigned int number) const override;

private:
  double impedance(Occupant material, const WaveForm::Pair &pair) const;
  /// Of a wave that leaves this force and this sign * motion on the face.
  double flux_of(unsigned int face, Occupant material, unsigned int row, unsigned int number,
                 double force, double motion) const;

  WaveForm form;
  double cell_length;
  std::vector<Material> materials;
  std::vector<bool> is_weighted; ///< by variable
};
} // namespace ridg::internal
