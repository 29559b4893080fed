#pragma once

#include <ridg/integrators/linear/linear_setup.h>

namespace ridg::internal
{
/// The DG scheme of a linear law on a few blocks of cells, as passes of ModalLines over the entries
/// of the medium that are not zero:
///
///     change = sum over k of dt/dx_k (D A_k q + l F_low - r F_high).
///
/// The factors of the passes are vectors, so that each lane may have its own materials.
class BlockTerms
{
public:
  /// A cell's material, and then what lies beyond each of its faces.
  using Surroundings = std::array<Occupant, 1 + max_faces>;
  /// By face: the waves that arrive there.
  using Incoming = std::array<Strided<const double>, max_faces>;

  explicit BlockTerms(const LinearSetup &setup);

  std::vector<Vec> factors(const PerLane<Surroundings> &lanes) const;

  /// Writes the waves of `values` to `records`. As an echo, each face gets the waves of the
  /// opposite one in their place, and so is its own neighbour. `spare` holds one wave.
  void write_waves(const Vec *factors, Strided<const Vec> values, std::size_t n_blocks,
                   bool is_echo, Strided<Vec> records, Vec *spare) const;
  /// result = base + the change from the directions `first` to `end` - 1. `volumes` and `waves` are
  /// records, and a null `base` is zero.
  void add_change(const Vec *factors, Strided<const Vec> volumes, Strided<const Vec> waves,
                  const Incoming &incoming, std::size_t n_blocks, const Coordinates &courant,
                  std::pair<unsigned int, unsigned int> directions, Strided<const Vec> base,
                  Strided<Vec> result) const;
  /// The same without any flux, for a prediction within each cell: result -= dt/dx_k A_k dq/dx_k.
  void add_local_change(const Vec *factors, const std::vector<ModalLines> &lines,
                        Strided<const Vec> values, std::size_t n_blocks, const Coordinates &courant,
                        Strided<Vec> result) const;
  /// Adds the first `n_modes` modes of the flux through a face, times `weight`, to sums that are
  /// ordered
  /// by variable and mode.
  void add_face_flux(const Vec *factors, const Vec *own, const double *incoming, unsigned int face,
                     const Vec &weight, std::size_t n_modes, Vec *sums) const;

  /// Adds what conductivity takes from the mean to a sum for each variable.
  void add_mean_loss(const Vec *factors, const Vec *own, double courant, Vec *sums) const;

  std::vector<Vec> zeros; ///< as many as a cell has unknowns, or a face has moments

private:
  static constexpr int none = -1;

  /// One term of a row of A_k, and one of each of its four parts of the fluxes.
  struct ChangePass
  {
    unsigned int direction;
    unsigned int row;
    int column;
    std::array<int, 4> waves; ///< on the low face from below and from above, then on the high one
  };
  /// Two terms of the wave of one number on both faces.
  struct WavePass
  {
    unsigned int direction;
    unsigned int number;
    std::array<int, 2> columns;
    bool accumulates;
  };

  double flux_entry(const ChangePass &pass, unsigned int part, Occupant material,
                    Occupant beyond) const;
  const Vec *damping_factors(const Vec *factors) const;
  void add_change_passes(unsigned int direction, unsigned int row);
  void add_wave_passes(unsigned int direction, unsigned int number);

  const LinearMedium &medium;
  const Record &record;
  std::vector<ChangePass> change_passes;
  std::vector<WavePass> wave_passes;
  std::vector<unsigned int> damped_rows;
};
} // namespace ridg::internal
