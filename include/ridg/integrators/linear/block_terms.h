#pragma once

#include <ridg/integrators/linear/block_run.h>
#include <ridg/integrators/linear/linear_setup.h>

#include <bitset>

namespace ridg::internal
{
/// A cell's material, and then what lies beyond each of its faces.
using Surroundings = std::array<Occupant, 1 + max_faces>;

/// The DG scheme of a linear law on a few blocks of cells, as passes of ModalLines over the entries
/// of the medium that are not zero:
///
///     change = sum over k of dt/dx_k (D A_k q + l F_low - r F_high).
///
/// The factors of the passes are vectors, so that each lane may have its own materials.
template <typename Pack>
class BlockTerms
{
public:
  explicit BlockTerms(const LinearSetup &setup);

  std::size_t n_factors() const;
  /// Of a stage. Each gives the Prefetcher a turn.
  std::size_t n_passes() const { return change_passes.size() + wave_passes.size(); }
  std::vector<Pack> factors(const Lanes<Pack, Surroundings> &lanes) const;

  /// Writes the waves of `values` to `records`. As an echo, each face gets the waves of the
  /// opposite one in their place, and so is its own neighbour. `spare` holds one wave.
  void write_waves(Strided<const Pack> factors, Strided<const Pack> values, std::size_t n_blocks,
                   bool is_echo, Strided<Pack> records, Pack *spare, Prefetcher &ahead) const;
  /// result = base + the change from the directions `first` to `end` - 1. `volumes` and `waves` are
  /// records, and a null `base` is zero. With `residuals`, the variables that a material weights
  /// get only their change, and there.
  void add_change(Strided<const Pack> factors, Strided<const Pack> volumes,
                  Strided<const Pack> waves, const Incoming<Pack> &incoming, std::size_t n_blocks,
                  const Coordinates &courant, std::pair<unsigned int, unsigned int> directions,
                  Strided<const Pack> base, Strided<Pack> result, Strided<Pack> residuals,
                  Prefetcher &ahead) const;
  /// The same without any flux, for a prediction within each cell: result -= dt/dx_k A_k dq/dx_k.
  void add_local_change(const Pack *factors, const std::vector<ModalLines> &lines,
                        Strided<const Pack> values, std::size_t n_blocks,
                        const Coordinates &courant, Strided<Pack> result) const;
  /// Adds the first `n_modes` modes of the flux through a face, times `weight`, to sums that are
  /// ordered
  /// by variable and mode.
  void add_face_flux(const Pack *factors, const Pack *own, const Real<Pack> *incoming,
                     unsigned int face, const Pack &weight, std::size_t n_modes, Pack *sums) const;

  /// Adds what conductivity takes from the mean to a sum for each variable.
  void add_mean_loss(const Pack *factors, const Pack *own, double courant, Pack *sums) const;

  std::vector<Pack> zeros; ///< as many as a cell has unknowns, or a face has moments

private:
  static constexpr int none = -1;

  /// One term of a row of A_k, and one of each of its four parts of the fluxes.
  struct ChangePass
  {
    unsigned int direction;
    unsigned int row;
    int column;
    std::array<int, 4> waves; ///< on the low face from below and from above, then on the high one
    bool needs_material = false; ///< whether it is zero where a material weights its row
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
  const Pack *damping_factors(const Pack *factors) const;
  void add_change_passes(unsigned int direction, unsigned int row);
  void add_wave_passes(unsigned int direction, unsigned int number);

  const LinearMedium &medium;
  const Record &record;
  std::vector<ChangePass> change_passes;
  std::vector<WavePass> wave_passes;
  std::vector<unsigned int> damped_rows;
  std::bitset<max_components> is_weighted;
};
} // namespace ridg::internal
