#pragma once

#include <ridg/numerics/complex_vec.h>
#include <ridg/numerics/time_modes.h>

namespace ridg::internal
{
/// The inverse of a space-time cell's operator for scalar advection, with another velocity in each
/// lane. It solves
///
///     (T + sum over k of courant_k D_k) x = b,
///
/// where T is the upwind derivative in time and D_k that along axis k. Values are ordered by time,
/// then node. Eigenvectors of T split this into (p + 1) / 2 complex problems in space, which Schur
/// vectors make triangular (Bartels and Stewart, 1972). It only preconditions, so in 2D and 3D up
/// to degree 7 it solves them in single precision.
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

  ComplexVec as_factor(const ComplexVec &z) const;

  template <unsigned int n, unsigned int dim>
  void apply_with(Vec *values);

  template <unsigned int n, unsigned int dim, unsigned int level, typename Number>
  void back_substitute(Number *x, const ComplexVec *reciprocal) const;

  unsigned int dim;
  unsigned int n;

  TimeModes time;
  Factors rightward;
  Factors leftward;
  Factors cut;
  std::array<Direction, max_dimension> directions;
  Entries reciprocals;
  std::tuple<std::vector<PackedComplex>, std::vector<ComplexVec>> work;
  void (FrozenInverse::*apply_fixed_size)(Vec *) = nullptr;
};
} // namespace ridg::internal
