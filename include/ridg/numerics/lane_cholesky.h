#pragma once

#include <ridg/numerics/simd.h>

namespace ridg::internal
{
/// A = L D L^T for a matrix in each lane, which is positive definite or zero. The inverse of zero
/// counts as zero. Matrices are lower triangles, by rows.
class LaneCholesky
{
public:
  static std::size_t place(const std::size_t row, const std::size_t column)
  {
    return row * (row + 1) / 2 + column;
  }

  LaneCholesky(const std::size_t n, std::vector<Vec> matrix)
      : n(n), lower(std::move(matrix)), inverse_pivots(n)
  {
    for (std::size_t i = 0; i < n; ++i)
    {
      Vec *const row = &lower[place(i, 0)];
      substitute(row, i);
      for (std::size_t j = 0; j < i; ++j)
      {
        row[i] -= row[j] * (row[j] * inverse_pivots[j]);
        row[j] *= inverse_pivots[j];
      }
      inverse_pivots[i] = select(row[i] > Vec(0.0), 1.0 / row[i], Vec(0.0));
    }
  }

  /// a^T A^-1 b
  Vec product(const Vec *a, const Vec *b) const
  {
    std::vector<Vec> both(a, a + n);
    both.insert(both.end(), b, b + n);
    substitute(both.data(), n);
    substitute(&both[n], n);
    return weighted_sum(both.data(), &both[n], 0);
  }

  void write_inverse(Vec *result) const
  {
    std::vector<Vec> columns(n * n, Vec(0.0));
    for (std::size_t i = 0; i < n; ++i)
    {
      columns[i * n + i] = 1.0;
      substitute(&columns[i * n], n);
      for (std::size_t j = 0; j <= i; ++j)
        result[place(i, j)] = weighted_sum(&columns[i * n], &columns[j * n], i);
    }
  }

private:
  /// x = L^-1 x, in the first `count` entries.
  void substitute(Vec *x, const std::size_t count) const
  {
    for (std::size_t i = 1; i < count; ++i)
    {
      // Four chains hide the latency.
      const Vec *const row = &lower[place(i, 0)];
      std::array<Vec, 4> sums{x[i], Vec(0.0), Vec(0.0), Vec(0.0)};
      std::size_t j = 0;
      for (; j + sums.size() <= i; j += sums.size())
        for (std::size_t chain = 0; chain < sums.size(); ++chain)
          sums[chain] = fnma(row[j + chain], x[j + chain], sums[chain]);
      for (; j < i; ++j)
        sums[0] = fnma(row[j], x[j], sums[0]);
      x[i] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
  }

  Vec weighted_sum(const Vec *a, const Vec *b, const std::size_t first) const
  {
    Vec sum(0.0);
    for (std::size_t i = first; i < n; ++i)
      sum = fma(a[i] * inverse_pivots[i], b[i], sum);
    return sum;
  }

  std::size_t n;
  std::vector<Vec> lower;
  std::vector<Vec> inverse_pivots;
};
} // namespace ridg::internal
