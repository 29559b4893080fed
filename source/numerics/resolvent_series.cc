#include <ridg/numerics/resolvent_series.h>

#include <ridg/base/errors.h>

#include <algorithm>
#include <map>

namespace ridg::internal
{
namespace
{
double largest_entry(const std::vector<Vec> &x)
{
  return largest_lane(largest_magnitude(x.data(), x.size()));
}
} // namespace

ResolventSeries::ResolventSeries(const Index &extent, Matrix in_time, const double shift)
    : extent(extent), in_time(std::move(in_time)), shift(shift)
{
}

void ResolventSeries::add_lines(const unsigned int direction, const Matrix &matrix,
                                const std::vector<Index> &starts)
{
  Lines &lines = groups.emplace_back(Lines{direction == 0, {}, {}});
  const auto offset = [&](const std::size_t row)
  {
    return row / extent[direction] * volume(extent) +
           flatten(with({0, 0, 0}, direction, row % extent[direction]), extent);
  };
  const std::size_t n = extent[direction];
  // Rows are grouped by the set of components that they read.
  std::map<unsigned int, std::vector<std::size_t>> rows_by_components;
  for (std::size_t i = 0; i < matrix.rows(); ++i)
  {
    unsigned int components = 0;
    for (std::size_t c = 0; c < matrix.rows() / n; ++c)
      components |= matrix.block(i / n * n, c * n, n, n).max_norm() > 0 ? 1U << c : 0;
    if (lines.is_first || components != 0)
      rows_by_components[components].push_back(i);
  }
  for (const auto &[components, rows] : rows_by_components)
    for (std::size_t first = 0; first < rows.size(); first += height)
    {
      Panel &panel = lines.panels.emplace_back();
      std::array<std::size_t, height> own;
      for (std::size_t r = 0; r < height; ++r)
        panel.rows[r] = offset(own[r] = rows[std::min(first + r, rows.size() - 1)]);
      for (std::size_t j = 0; j < matrix.columns(); ++j)
        if (std::any_of(own.begin(), own.end(),
                        [&](const std::size_t i) { return matrix(i, j) != 0; }))
        {
          panel.columns.push_back(offset(j));
          for (const std::size_t i : own)
            panel.entries.push_back(matrix(i, j));
        }
    }
  for (const Index &start : starts)
    lines.starts.push_back(flatten(start, extent));
}

/// result = x - factor L x, where L is the sum of the groups' line operators. The groups along
/// direction 0 start from x, and the others add to their result. `sums` is ordered by row, then
/// line.
void ResolventSeries::euler_step(const std::vector<Vec> &x, const double factor,
                                 std::vector<Vec> &result) const
{
  // Spare rows and lines repeat the last one, so that all load before any stores.
  for (const auto &[is_first, panels, starts] : groups)
    for (std::size_t first = 0; first < starts.size(); first += width)
    {
      const Vec *const base = is_first ? x.data() : result.data();
      std::array<std::size_t, width> start;
      for (std::size_t l = 0; l < width; ++l)
        start[l] = starts[std::min(first + l, starts.size() - 1)];
      for (const Panel &panel : panels)
      {
        std::array<Vec, height * width> sums;
#pragma GCC unroll 24
        for (std::size_t i = 0; i < sums.size(); ++i)
          sums[i] = 0.0;
        const double *entries = panel.entries.data();
        for (const std::size_t column : panel.columns)
        {
#pragma GCC unroll 24
          for (std::size_t i = 0; i < sums.size(); ++i)
            sums[i] = fma(Vec(entries[i / width]), x[column + start[i % width]], sums[i]);
          entries += height;
        }
        const std::array<std::size_t, height> rows = panel.rows;
#pragma GCC unroll 24
        for (std::size_t i = 0; i < sums.size(); ++i)
          sums[i] = fnma(Vec(factor), sums[i], base[rows[i / width] + start[i % width]]);
        Vec *const target = result.data();
#pragma GCC unroll 24
        for (std::size_t i = 0; i < sums.size(); ++i)
          sums[i].store_aligned(as_doubles(target + rows[i / width] + start[i % width]));
      }
    }
}

/// Term k is the product of `coefficients` = c^k (T + c)^-(k + 1) e_0 in time and
/// `power` = (I - L / c)^k b in space. Only the picks of it are summed. Returns false if the terms
/// do not die out.
bool ResolventSeries::sum(std::vector<Vec> power, const Matrix &time_weights,
                          const std::vector<Pick> &picks, const double c,
                          std::vector<Vec> &result) const
{
  const std::size_t n = in_time.rows();
  const Matrix ratio = internal::solve(in_time + c * Matrix::identity(n), c * Matrix::identity(n));
  const Matrix weight_rows = time_weights.transposed();
  Matrix coefficients = (1 / c) * ratio.block(0, 0, n, 1);
  std::fill(result.begin(), result.end(), Vec(0.0));
  std::vector<Vec> next(power.size());
  double first_term = 0;
  // T's eigenvalues have real parts of 1 or more, so that the coefficients fall by about 1 / e in c
  // terms or faster. After 40 c they are well below `converged`.
  const double most_terms = 40 * c;
  const double converged = 1e-14;
  const double diverged = 1e15;           // such terms leave no digit of the sum
  const unsigned int terms_per_check = 8; // since a check takes a pass over all unknowns
  for (unsigned int k = 0; k < most_terms; ++k)
  {
    const Matrix weights = weight_rows * coefficients;
    for (const Pick &pick : picks)
      result[pick.result] += pick.factor * weights(pick.time_column, 0) * power[pick.unknown];
    if (k % terms_per_check == 0)
    {
      // Variables may differ in their units, and all have some size only after a few terms.
      const double term = coefficients.max_norm() * largest_entry(power);
      first_term = k <= terms_per_check ? std::max(first_term, term) : first_term;
      if (term <= converged * first_term || term > diverged * first_term)
        return term <= first_term;
    }
    euler_step(power, 1 / c, next);
    power.swap(next);
    coefficients = ratio * coefficients;
  }
  return false;
}

std::vector<Vec> ResolventSeries::solve(const std::vector<Vec> &right_side,
                                        const Matrix &time_weights, const std::vector<Pick> &picks,
                                        const std::size_t n_results) const
{
  std::vector<Vec> result(n_results);
  // A larger shift is a shorter Euler step: more stable, but with more terms.
  for (const double factor : {1, 2, 4, 16})
    if (sum(right_side, time_weights, picks, factor * shift, result))
      return result;
  throw RunError("the regional problem cannot be solved at this step size. Lower the CFL number.");
}
} // namespace ridg::internal
