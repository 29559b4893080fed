#pragma once

#include <ridg/numerics/dense.h>
#include <ridg/numerics/multi_index.h>
#include <ridg/numerics/simd.h>

#include <vector>

namespace ridg::internal
{
/// Solves (T + L) x = e_0 b, where T acts in time and L is a sum of line operators that, for a
/// system, do not commute. With a shift c that makes I - L / c a nearly stable Euler step,
///
///     (T + L)^-1 = sum over k of c^k (T + c)^-(k + 1) (I - L / c)^k,
///
/// so that the solve needs nothing but products with the sparse L.
class ResolventSeries
{
public:
  /// Adds `factor` times an unknown, contracted in time with one column of weights, to a result.
  struct Pick
  {
    std::size_t unknown;
    unsigned int time_column;
    double factor;
    std::size_t result;
  };

  /// The unknowns are a tensor of this extent for one component after the other.
  ResolventSeries(const Index &extent, Matrix in_time, double shift);

  /// The operator on the lines that start at these places. Its rows are ordered by component. Those
  /// along direction 0 come first, and cover all lines.
  void add_lines(unsigned int direction, const Matrix &matrix, const std::vector<Index> &starts);

  /// Each lane has a right side of its own.
  std::vector<Vec> solve(const std::vector<Vec> &right_side, const Matrix &time_weights,
                         const std::vector<Pick> &picks, std::size_t n_results) const;

private:
  /// A panel of `height` rows on `width` lines has its sums in 24 of AVX-512's 32 registers, and
  /// otherwise in 12 of 16.
  static constexpr std::size_t height = n_lanes == 8 ? 6 : 3;
  static constexpr std::size_t width = 4;

  /// Rows that read much the same unknowns. Offsets count from the start of a line.
  struct Panel
  {
    std::array<std::size_t, height> rows;
    std::vector<std::size_t> columns;
    std::vector<double> entries; ///< by column
  };
  struct Lines
  {
    bool is_first;
    std::vector<Panel> panels;
    std::vector<std::size_t> starts;
  };

  void euler_step(const std::vector<Vec> &x, double factor, std::vector<Vec> &result) const;
  bool sum(std::vector<Vec> power, const Matrix &time_weights, const std::vector<Pick> &picks,
           double c, std::vector<Vec> &result) const;

  Index extent;
  std::vector<Lines> groups;
  Matrix in_time;
  double shift;
};
} // namespace ridg::internal
