#pragma once

#include <ridg/equations/wave_system.h>
#include <ridg/numerics/hermite_basis.h>

#include <algorithm>

namespace ridg::internal
{
/// Slabs of material around a point, and the planes that bound them.
struct Strata
{
  static constexpr int wall = -1;
  static constexpr int free_surface = -2;
  struct Plane
  {
    unsigned int direction;
    double place; ///< in cells from the point
    int slab;
    int beyond; ///< another slab, or one of the above
  };

  bool conducts() const
  {
    return std::any_of(slabs.begin(), slabs.end(),
                       [](const Moduli &moduli)
                       { return moduli.values[Moduli::conductivity] > 0; });
  }

  std::vector<Moduli> slabs;
  std::size_t home = 0; ///< the slab with the point
  std::vector<Plane> planes;
  bool is_uniform = true; ///< within each slab
};

/// The polynomials, one per slab, that waves can be at one instant: v = A u with A = C N grad,
/// where u, A u, A^2 u and so on meet the conditions on the planes. A source need act like a point
/// only on these, by reciprocity.
///
/// A maps forces to motions and back, so that each side is a space of its own. With C = F F^T they
/// are held as F^-1 v, whose square is the energy. Lengths are in cells, and the speed at home
/// is 1. A column of coefficients is ordered by slab, variable and polynomial.
class LocalWaves
{
public:
  enum Side
  {
    forces,
    motions
  };

  LocalWaves(const WaveForm &form, const Strata &strata, const Coordinates &cell_size,
             const HermiteBasis &basis);

  /// Orthonormal columns. Their degree is one less than that of the basis.
  Matrix fields(Side side) const;
  /// A v for columns v of a side, and the factor of d/dx_k in A times v.
  Matrix rates(Side side, const Matrix &columns) const { return apply(side, columns, false); }
  Matrix fluxes(Side side, unsigned int k, const Matrix &columns) const;
  /// Whether a side has fields at rest that no wave brings, as the charges do to E.
  bool has_constraint(Side side) const;

  static Side other(const Side side) { return side == forces ? motions : forces; }

  std::array<std::vector<unsigned int>, 2> variables; ///< of each side
  std::vector<Matrix> factors;                        ///< F of each slab

private:
  std::size_t row(const Side side, const std::size_t slab, const std::size_t number) const
  {
    return (slab * variables[side].size() + number) * basis.size();
  }
  template <typename Visitor>
  void for_each_coupling(Side side, unsigned int k, const Visitor &visit) const;
  Matrix apply(Side side, const Matrix &columns, bool is_transposed) const;
  Matrix jumps(Side side) const;

  const WaveForm &form;
  const Strata &strata;
  const HermiteBasis &basis;
  std::vector<std::vector<Matrix>> couplings; ///< F^T N F, by slab and direction
};
} // namespace ridg::internal
