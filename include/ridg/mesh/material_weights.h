#pragma once

#include <ridg/mesh/material_samples.h>
#include <ridg/mesh/patch.h>
#include <ridg/numerics/mode_pairs.h>

namespace ridg::internal
{
/// In a cell whose material varies, each modulus is a symmetric matrix W on the modes, so that the
/// scheme keeps an energy and is reciprocal.
///
/// Where it is smooth, W holds the integrals of the modulus times phi_i phi_j, as in the
/// weight-adjusted scheme of Chan and others (2017). Where it is rough, W is the inverse of those
/// integrals for 1 / modulus, by a fine rule. That extends the harmonic mean, which is exact for
/// waves across fine layers (Backus, 1962).
class MaterialWeights
{
public:
  MaterialWeights(const Space &space, const WaveForm &form);

  /// The rule at whose points a cell's material is sampled.
  static GaussRule rule(const Modes &modes, bool is_rough);

  const ModePairs &pairs(const Variation variation) const
  {
    return variation == Variation::gentle ? sparse : dense;
  }
  /// Of an owned cell: a matrix for each of the form's varying_names().
  const double *of(const std::size_t cell) const { return cells[cell].data(); }
  /// One of those, by its place among the names.
  Matrix matrix(std::size_t cell, Variation variation, std::size_t number) const;

  /// For the lanes whose bit is set, from samples at the points of rule().
  void add(const CellGroup &group, unsigned int lanes, Variation variation,
           const MaterialSamples &samples);

  const std::vector<Moduli::Name> names;

private:
  Modes modes;
  ModePairs sparse;
  ModePairs dense;
  std::array<std::optional<PairIntegrals>, 4> integrals; ///< by variation
  std::vector<std::vector<double>> cells;
};
} // namespace ridg::internal
