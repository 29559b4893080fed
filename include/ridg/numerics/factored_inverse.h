#pragma once

#include <ridg/numerics/time_modes.h>

namespace ridg::internal
{
/// An approximate inverse of a space-time cell's operator for a linear system, with another system
/// in each lane. For each eigenvalue z in time it takes z + X + Y to be (z + X)(z + Y) / z, which
/// needs only solves along lines. It is exact in 1D.
class FactoredInverse
{
public:
  /// Which of a cell's faces in a direction takes the interior flux.
  enum Cut
  {
    low_face,
    no_face,
    high_face,
    n_cuts
  };

  FactoredInverse(const NodalBasis &basis, std::size_t n_components);

  /// `from[side]` is dt / dx times the numerical flux's Jacobian by that side's state, by rows.
  void set_direction(unsigned int k, const std::array<const Vec *, 2> &from);

  /// In place on one cell, whose components lie `stride` apart.
  void apply(const std::array<Cut, max_dimension> &cuts, Vec *values, std::size_t stride);

private:
  ComplexVec *inverse(unsigned int k, unsigned int cut, std::size_t problem);
  void invert(ComplexVec *matrix) const;
  void solve_lines(const ComplexVec *matrix, unsigned int k, const ComplexVec *x,
                   ComplexVec *y) const;

  const NodalBasis &basis;
  std::size_t m;
  std::size_t line_size; ///< m * n
  TimeModes time;
  std::array<std::array<Matrix, 2>, n_cuts> derivatives; ///< what multiplies each side's Jacobian
  std::array<std::vector<std::size_t>, max_dimension> line_offsets;
  std::array<std::vector<std::size_t>, max_dimension> line_starts;
  std::vector<ComplexVec> inverses;
  std::array<std::vector<ComplexVec>, 2> work;
};
} // namespace ridg::internal
