#pragma once

#include <ridg/equations/linear_flux.h>
#include <ridg/equations/linear_medium.h>

namespace ridg::internal
{
/// Any law with constant coefficients, from its matrices. It has one material.
class UniformMedium final : public LinearMedium
{
public:
  UniformMedium(std::vector<LinearFlux> fluxes, std::vector<Occupant> reflectors = {});

  double speed(const unsigned int direction, Occupant /*material*/) const override
  {
    return fluxes[direction].speed;
  }
  double jacobian(unsigned int direction, Occupant material, unsigned int row,
                  unsigned int column) const override;
  double wave(unsigned int face, Occupant material, unsigned int number,
              unsigned int column) const override;
  double own_flux(unsigned int face, Occupant material, Occupant beyond, unsigned int row,
                  unsigned int number) const override;
  double incoming_flux(unsigned int face, Occupant material, Occupant beyond, unsigned int row,
                       unsigned int number) const override;

private:
  std::vector<LinearFlux> fluxes;
  /// For each face, of the flux towards a cell with that towards each reflector below it.
  std::vector<RankFactors> factors;
};
} // namespace ridg::internal
