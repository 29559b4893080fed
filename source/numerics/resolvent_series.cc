#include <ridg/numerics/resolvent_series.h>

#include <ridg/base/errors.h>

namespace ridg::internal
{
namespace
{
double largest_entry(const std::vector<Vec> &x)
{
  return largest_lane(largest_magnitude(x.data(), x.size()));
}
} // namespace

ResolventSeries::ResolventSeries(const std::vector<Matrix> &operators,
                                 const std::size_t n_components, Matrix in_time, const double shift)
    : lines(operators.size()), in_time(std::move(in_time)), shift(shift)
{
  Index extent{1, 1, 1};
  for (std::size_t k = 0; k < lines.size(); ++k)
    extent[k] = static_cast<int>(operators[k].rows() / n_components);
  for (unsigned int k = 0; k < lines.size(); ++k)
  {
    const auto offset = [&](const std::size_t row) {
      return row / extent[k] * volume(extent) +
             flatten(with({0, 0, 0}, k, row % extent[k]), extent);
    };
    for (std::size_t i = 0; i < operators[k].rows(); ++i)
    {
      Row row{offset(i), {}};
      for (std::size_t j = 0; j < operators[k].columns(); ++j)
        if (operators[k](i, j) != 0)
          row.entries.push_back({offset(j), operators[k](i, j)});
      if (k == 0 || !row.entries.empty())
        lines[k].rows.push_back(row);
    }
    for_each_index(with(extent, k, 1),
                   [&](const Index &start) { lines[k].starts.push_back(flatten(start, extent)); });
  }
}

void ResolventSeries::euler_step(const std::vector<Vec> &x, const double factor,
                                 std::vector<Vec> &result) const
{
  // Several lines share each entry. At the end they repeat the last line, so all load before any
  // stores.
  constexpr std::size_t width = 6;
  for (std::size_t k = 0; k < lines.size(); ++k)
  {
    const std::vector<std::size_t> &starts = lines[k].starts;
    const Vec *const base = k == 0 ? x.data() : result.data();
    for (std::size_t first = 0; first < starts.size(); first += width)
    {
      std::array<std::size_t, width> start;
      for (std::size_t l = 0; l < width; ++l)
        start[l] = starts[std::min(first + l, starts.size() - 1)];
      for (const Row &row : lines[k].rows)
      {
        std::array<Vec, width> sums;
        for (std::size_t l = 0; l < width; ++l)
          sums[l] = base[start[l] + row.offset];
        for (const Entry &entry : row.entries)
        {
          const Vec value(factor * entry.value);
          const Vec *const column = x.data() + entry.offset;
          for (std::size_t l = 0; l < width; ++l)
            sums[l] = fnma(value, column[start[l]], sums[l]);
        }
        Vec *const target = result.data() + row.offset;
        for (std::size_t l = 0; l < width; ++l)
          target[start[l]] = sums[l];
      }
    }
  }
}

/// Returns false if the terms do not die out.
bool ResolventSeries::sum(std::vector<Vec> power, const Matrix &time_weights, const double c,
                          std::vector<Vec> &result) const
{
  const std::size_t n = in_time.rows();
  const Matrix ratio = internal::solve(in_time + c * Matrix::identity(n), c * Matrix::identity(n));
  const Matrix weight_rows = time_weights.transposed();
  Matrix coefficients = (1 / c) * ratio.block(0, 0, n, 1);

  result.assign(time_weights.columns() * power.size(), Vec(0.0));
  std::vector<Vec> next(power.size());
  const double first_term = coefficients.max_norm() * largest_entry(power);
  for (unsigned int k = 0; k < 40 * c; ++k)
  {
    const Matrix weights = weight_rows * coefficients;
    for (std::size_t j = 0; j < weights.rows(); ++j)
      for (std::size_t i = 0; i < power.size(); ++i)
        result[j * power.size() + i] += weights(j, 0) * power[i];
    if (k % 8 == 0)
    {
      const double term = coefficients.max_norm() * largest_entry(power);
      if (term <= 1e-14 * first_term || term > 1e15 * first_term)
        return term <= first_term;
    }
    euler_step(power, 1 / c, next);
    power.swap(next);
    coefficients = ratio * coefficients;
  }
  return false;
}

std::vector<Vec> ResolventSeries::solve(const std::vector<std::vector<Vec>> &factors,
                                        const Matrix &time_weights) const
{
  std::vector<Vec> right_side{Vec(1.0)};
  for (const std::vector<Vec> &factor : factors)
  {
    const std::vector<Vec> inner = right_side;
    right_side.resize(inner.size() * factor.size());
    for (std::size_t i = 0; i < right_side.size(); ++i)
      right_side[i] = factor[i / inner.size()] * inner[i % inner.size()];
  }

  std::vector<Vec> result;
  for (const double factor : {1, 2, 4, 16})
    if (sum(right_side, time_weights, factor * shift, result))
      return result;
  throw RunError("the regional problem cannot be solved at this step size. Lower the CFL number.");
}
} // namespace ridg::internal
