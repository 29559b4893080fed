#pragma once

#include <ridg/equations/symmetry.h>
#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
/// A medium of waves with the memory of its poles as further variables, which have no flux. That is
/// how a stencil sees it.
class PoleMedium final : public LinearMedium
{
public:
  /// `materials` has the moduli by Occupant, as far as they may get a stencil.
  PoleMedium(const LinearMedium &waves, const WaveForm &form, std::vector<Moduli> materials,
             double cell_length);

  /// The memory of a force goes as that does.
  Symmetry extended(Symmetry symmetry) const;
  /// The force that a variable remembers, or else the variable itself.
  unsigned int original(unsigned int variable) const;

  Matrix coupling(Occupant material) const override;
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
  const LinearMedium &waves;
  const WaveForm &form;
  std::vector<Moduli> materials;
  double cell_length;
  unsigned int m; ///< of the waves
};
} // namespace ridg::internal
