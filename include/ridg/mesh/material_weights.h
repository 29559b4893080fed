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
  /// Of one modulus. A curved cell keeps its values at the Gauss points, through which a product
  /// takes less time and memory than through a dense matrix.
  std::size_t size(const Variation variation) const
  {
    return variation == Variation::curved ? modes.tensor_size : pairs(variation).size();
  }
  /// The dense matrix of such values.
  void integrate(const Vec *values, Vec *matrix) const { of_curved.integrate(values, matrix); }
  /// Of an owned cell: the weights for each of the form's varying_names().
  const double *of(const std::size_t cell) const { return cells[cell].data(); }
  /// Those of a rough cell, for one of the names.
  Matrix rough_matrix(std::size_t cell, std::size_t number) const;

  /// For the lanes whose bit is set, from samples at the points of rule().
  void add(const CellGroup &group, unsigned int lanes, Variation variation,
           const MaterialSamples &samples);

  const std::vector<Moduli::Name> names;

private:
  Modes modes;
  ModePairs sparse;
  ModePairs dense;
  PairIntegrals of_gentle;
  PairIntegrals of_curved;
  PairIntegrals of_rough;
  std::vector<std::vector<double>> cells;
};
} // namespace ridg::internal
