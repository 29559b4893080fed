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
  /// Operator k acts on the component and on index k of a tensor. Its rows are ordered by
  /// component.
  ResolventSeries(const std::vector<Matrix> &operators, std::size_t n_components, Matrix in_time,
                  double shift);

  /// In each lane, b is the outer product of `factors`: one per line, then one for the components.
  /// Returns x with its time index contracted with each column of `time_weights` in turn.
  std::vector<Vec> solve(const std::vector<std::vector<Vec>> &factors,
                         const Matrix &time_weights) const;

private:
  struct Entry
  {
    std::size_t offset; ///< of an unknown from the start of its line
    double value;
  };

  struct Row
  {
    std::size_t offset;
    std::vector<Entry> entries;
  };

  struct Lines
  {
    std::vector<Row> rows;
    std::vector<std::size_t> starts;
  };

  void euler_step(const std::vector<Vec> &x, double factor, std::vector<Vec> &result) const;
  bool sum(std::vector<Vec> power, const Matrix &time_weights, double c,
           std::vector<Vec> &result) const;

  std::vector<Lines> lines;
  Matrix in_time;
  double shift;
};
} // namespace ridg::internal
