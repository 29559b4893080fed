#pragma once

#include <ridg/mesh/materials.h>

namespace ridg::internal
{
/// Integrals over cells of a^T C^-1 b, of which half the one with a = b is the energy of waves.
class WaveEnergy
{
public:
  /// `materials` may be null if they do not vary.
  WaveEnergy(const Space &space, const Problem &problem, const Materials *materials);

  /// For a cell per lane, and zero in the spare lanes. The arrays hold their unknowns.
  Vec product(const CellGroup &group, const Vec *a, const Vec *b);
  /// The integral of conductivity E^2.
  Vec heat(const CellGroup &group, const Vec *values);
  /// The energy in each owned cell, with its poles. That of an element counts for its home.
  std::vector<double> by_cell(const State &state);

  const Moduli &moduli(const int cell) const
  {
    return materials != nullptr ? materials->moduli(form, cell) : form.material;
  }

private:
  /// The diagonal of C^-1, the weight of the trace, and the conductivity.
  std::size_t n_weights() const { return m + 2; }
  void append_weights(const Moduli &moduli, std::vector<double> &result) const;
  Vec integrate(const CellGroup &group, const Vec *a, const Vec *b, bool is_heat);
  /// The part of the weighted variables, in the lanes whose material varies.
  Vec varying_product(const CellGroup &group, const Vec *a, const Vec *b) const;
  Vec varying_heat(const CellGroup &group, const Vec *values) const;

  const Space &space;
  const WaveForm &form;
  const Materials *materials;
  std::size_t m;
  std::size_t n;                  ///< modes
  std::vector<std::size_t> trace; ///< its components
  std::vector<bool> conducts;     ///< by component
  std::vector<bool> is_weighted;  ///< by component
  std::vector<double> table;      ///< the weights of each material
  std::vector<Vec> weights;
};
} // namespace ridg::internal
