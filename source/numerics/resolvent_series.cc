#include <ridg/numerics/resolvent_series.h>

#include <ridg/base/errors.h>

#include <algorithm>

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
  for (std::size_t i = 0; i < matrix.rows(); ++i)
  {
    Row row{offset(i), {}};
    for (std::size_t j = 0; j < matrix.columns(); ++j)
      if (matrix(i, j) != 0)
        row.entries.push_back({offset(j), matrix(i, j)});
    if (lines.is_first || !row.entries.empty())
      lines.rows.push_back(row);
  }
  for (const Index &start : starts)
    lines.starts.push_back(flatten(start, extent));
}

void ResolventSeries::euler_step(const std::vector<Vec> &x, const double factor,
                                 std::vector<Vec> &result) const
{
  // Several lines share each entry. At the end they repeat the last line, so all load before any
  // stores.
  constexpr std::size_t width = 9;
  for (const auto &[is_first, rows, starts] : groups)
    for (std::size_t first = 0; first < starts.size(); first += width)
    {
      const Vec *const base = is_first ? x.data() : result.data();
      std::array<std::size_t, width> start;
      for (std::size_t l = 0; l < width; ++l)
        start[l] = starts[std::min(first + l, starts.size() - 1)];
      for (const Row &row : rows)
      {
        std::array<Vec, width> sums;
#pragma GCC unroll 9
        for (std::size_t l = 0; l < width; ++l)
          sums[l] = Vec::load_aligned(as_doubles(base + start[l] + row.offset));
        for (const Entry &entry : row.entries)
        {
          const Vec value(factor * entry.value);
          const Vec *const column = x.data() + entry.offset;
#pragma GCC unroll 9
          for (std::size_t l = 0; l < width; ++l)
            sums[l] = fnma(value, column[start[l]], sums[l]);
        }
        Vec *const target = result.data() + row.offset;
#pragma GCC unroll 9
        for (std::size_t l = 0; l < width; ++l)
          sums[l].store_aligned(as_doubles(target + start[l]));
      }
    }
}

/// Returns false if the terms do not die out.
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
  for (unsigned int k = 0; k < 40 * c; ++k)
  {
    const Matrix weights = weight_rows * coefficients;
    for (const Pick &pick : picks)
      result[pick.result] += pick.factor * weights(pick.time_column, 0) * power[pick.unknown];
    if (k % 8 == 0)
    {
      // Variables may differ in their units, and all have some size only after a few terms.
      const double term = coefficients.max_norm() * largest_entry(power);
      first_term = k <= 8 ? std::max(first_term, term) : first_term;
      if (term <= 1e-14 * first_term || term > 1e15 * first_term)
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
  for (const double factor : {1, 2, 4, 16})
    if (sum(right_side, time_weights, picks, factor * shift, result))
      return result;
  throw RunError("the regional problem cannot be solved at this step size. Lower the CFL number.");
}
} // namespace ridg::internal
