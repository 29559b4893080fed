#pragma once

#include <ridg/equations/linear_flux.h>

#include <memory>

namespace ridg::internal
{
/// q_t + A_x q_x + A_y q_y + A_z q_z = 0 with constant matrices. The exact upwind flux (LeVeque,
/// 2002) is
///
///     F = (A + |A|) q_low / 2 + (A - |A|) q_high / 2.
///
/// That of Rusanov (1961) has the largest |speed| in place of |A|.
class LinearSystem : public Equation
{
public:
  /// Throws InputError if a matrix has complex eigenvalues or too few eigenvectors.
  LinearSystem(std::vector<std::string> names, const std::vector<Matrix> &matrices,
               NumericalFlux flux_kind);

  void flux(unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override;
  void numerical_flux(unsigned int direction, const Points &points, const Vec *low, const Vec *high,
                      Vec *result) const override;
  void wave_speeds(unsigned int direction, const Points &points, const Vec *state, Vec *slowest,
                   Vec *fastest) const override;

private:
  /// The entries of one matrix, or of two side by side, that are not zero.
  struct Term
  {
    unsigned int argument;
    unsigned int column;
    double value;
  };
  using SparseRows = std::vector<std::vector<Term>>;

  struct Direction
  {
    SparseRows flux;
    SparseRows numerical_flux;
    double slowest;
    double fastest;
  };

  static SparseRows sparse_rows(const std::vector<Matrix> &matrices);
  static void multiply(const SparseRows &rows, std::size_t count,
                       std::array<const Vec *, 2> arguments, Vec *result);

  std::vector<Direction> directions;
};

/// Throws InputError unless the system has real speeds and a full set of waves in all directions.
EquationPointer make_linear_system(std::vector<std::string> names,
                                   const std::vector<Matrix> &matrices, NumericalFlux flux);
} // namespace ridg::internal
