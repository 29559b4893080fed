#pragma once

#include <ridg/numerics/time_modes.h>

namespace ridg::internal
{
/// The exact inverse of a space-time cell's operator for scalar advection, with another velocity in
/// each lane. That operator is a Kronecker sum. Eigenvectors in time split it into (p + 1) / 2
/// complex problems in space, which Schur vectors make triangular.
class FrozenInverse
{
public:
  explicit FrozenInverse(const NodalBasis &basis);

  /// Sets the signed CFL number in a direction, and whether the inflow face takes the interior
  /// flux.
  void set_direction(unsigned int k, const Vec &courant, const Mask &is_cut);

  /// Must follow the calls of set_direction().
  void factorize();

  /// In place, on the nodes of one space-time cell.
  void apply(Vec *values) { (this->*apply_fixed_size)(values); }

private:
  using Entries = std::vector<ComplexVec>;

  /// A 1D derivative at the nodes: backward * triangle * forward, each by rows.
  struct Factors
  {
    Entries forward;
    Entries triangle;
    Entries backward;
  };

  struct Direction
  {
    const Factors *factors = nullptr;
    Factors mixed; ///< for lanes that differ in their variant
    Entries scaled_triangle;
  };

  template <unsigned int n, unsigned int dim>
  void apply_with(Vec *values);

  template <unsigned int n, unsigned int level>
  void back_substitute(ComplexVec *x, const ComplexVec *reciprocal) const;

  unsigned int dim;
  unsigned int n;
  TimeModes time;
  Factors rightward;
  Factors leftward;
  Factors cut;
  std::array<Direction, max_dimension> directions;
  Entries reciprocals;
  Entries work;
  void (FrozenInverse::*apply_fixed_size)(Vec *) = nullptr;
};
} // namespace ridg::internal
