#pragma once

#include <ridg/numerics/dense.h>
#include <ridg/numerics/multi_index.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace ridg::internal
{
/// What fills a cell: the number of a material or, below zero, what stands in place of a cell.
using Occupant = int;
namespace occupant
{
/// The material whose entries are zero only where those of all others are.
constexpr Occupant typical = 0;
constexpr Occupant open = -1; ///< nothing enters from it
constexpr Occupant wall = -2;
constexpr Occupant free_surface = -3;
constexpr Occupant inflow = -4;
constexpr Occupant cut = -5; ///< the end of a region: the face takes the flux of the state inside
constexpr Occupant unseen = -6; ///< no face of a region leads to it
} // namespace occupant

/// A linear law q_t + A_x q_x + A_y q_y + A_z q_z = 0, as the entries of its matrices for each
/// material. The flux through a face needs only a few combinations of the variables on each side,
/// the waves that leave through it:
///
///     F = own_flux * (the cell's waves) + incoming_flux * (the waves of the cell beyond).
class LinearMedium
{
public:
  LinearMedium(const unsigned int dim, const unsigned int n_components,
               std::vector<Occupant> reflectors)
      : dim(dim), n_components(n_components), reflectors(std::move(reflectors))
  {
  }
  LinearMedium(const LinearMedium &) = delete;
  LinearMedium &operator=(const LinearMedium &) = delete;
  virtual ~LinearMedium() = default;

  virtual double speed(unsigned int direction, Occupant material) const = 0;
  virtual double jacobian(unsigned int direction, Occupant material, unsigned int row,
                          unsigned int column) const = 0;
  virtual double wave(unsigned int face, Occupant material, unsigned int number,
                      unsigned int column) const = 0;
  /// Inflow data and a cut count as a cell of the same material.
  virtual double own_flux(unsigned int face, Occupant material, Occupant beyond, unsigned int row,
                          unsigned int number) const = 0;
  virtual double incoming_flux(unsigned int face, Occupant material, Occupant beyond,
                               unsigned int row, unsigned int number) const = 0;

  /// The rate at which a variable decays by itself, times the cells' length in x. It counts as a
  /// part of that direction's operator.
  virtual double damping(Occupant /*material*/, unsigned int /*row*/) const { return 0; }

  /// The same, where variables may also drive each other.
  virtual Matrix coupling(Occupant material) const;
  /// Whether anything but derivatives and fluxes reads a variable.
  virtual bool acts_on_all_modes(const unsigned int row) const
  {
    return damping(occupant::typical, row) > 0;
  }

  Matrix jacobian_matrix(unsigned int direction, Occupant material) const;
  Matrix wave_matrix(unsigned int face, Occupant material) const;
  /// What the states inside and beyond a face contribute to its flux.
  Matrix from_inside(unsigned int face, Occupant material, Occupant beyond) const;
  Matrix from_beyond(unsigned int face, Occupant material, Occupant beyond) const;

  unsigned int dim;
  unsigned int n_components;
  std::vector<Occupant> reflectors; ///< those of wall and free_surface that it may meet
  std::array<unsigned int, max_faces> n_waves{};
};

/// Whether a face takes any flux from what lies beyond it.
inline bool sends_waves(const Occupant beyond)
{
  return beyond >= 0 || beyond == occupant::inflow || beyond == occupant::cut;
}
} // namespace ridg::internal
