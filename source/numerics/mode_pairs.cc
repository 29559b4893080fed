#include <ridg/numerics/mode_pairs.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
bool are_near(const Index &a, const Index &b, const int degree)
{
  const int distance = std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]) + std::abs(a[2] - b[2]);
  return distance <= 1 || distance + std::min(a[0] + a[1] + a[2], b[0] + b[1] + b[2]) <= degree;
}
} // namespace

ModePairs::ModePairs(const Modes &modes, const bool is_dense)
{
  std::vector<std::vector<Entry>> rows(modes.size());
  const auto bytes = [](const std::size_t i)
  { return static_cast<std::uint32_t>(i * sizeof(Vec)); };
  for (unsigned int i = 0; i < modes.size(); ++i)
    for (unsigned int j = 0; j <= i; ++j)
      if (is_dense || are_near(modes.list[i], modes.list[j], static_cast<int>(modes.degree)))
      {
        rows[i].push_back({bytes(size()), bytes(j)});
        if (j < i)
          rows[j].push_back({bytes(size()), bytes(i)});
        pairs.push_back({i, j});
      }
  for (const std::vector<Entry> &row : rows)
  {
    entries.insert(entries.end(), row.begin(), row.end());
    row_ends.push_back(entries.size());
  }
}

template <unsigned int count, typename Pack>
void ModePairs::multiply_together(const Pack *weights, const Product<Pack> *given) const
{
  std::array<Product<Pack>, count> products;
  std::copy_n(given, count, products.begin());
  const Entry *entry = entries.data();
  for (std::size_t row = 0, n_rows = row_ends.size(); row < n_rows; ++row)
  {
    // Two chains for each hide the latency.
    std::array<Pack, 2 * count> sums;
    const auto add = [&](const unsigned int chain) __attribute__((always_inline))
    {
      const Pack weight = load_at_byte(weights, entry->weight);
#pragma GCC unroll 3
      for (unsigned int p = 0; p < count; ++p)
        sums[2 * p + chain] =
            fma(weight, load_at_byte(products[p].values, entry->column), sums[2 * p + chain]);
      ++entry;
    };
    sums.fill(spread<Pack>(0));
    const Entry *const end = entries.data() + row_ends[row];
    while (entry + 1 < end)
    {
      add(0);
      add(1);
    }
    if (entry < end)
      add(0);
#pragma GCC unroll 3
    for (unsigned int p = 0; p < count; ++p)
      (products[p].base[row] + (sums[2 * p] + sums[2 * p + 1]))
          .store_aligned(scalars(products[p].result + row));
  }
}

template <typename Pack>
void ModePairs::multiply(const Pack *weights, const Product<Pack> *products,
                         std::size_t count) const
{
  for (; count >= 3; count -= 3, products += 3)
    multiply_together<3>(weights, products);
  if (count == 2)
    multiply_together<2>(weights, products);
  else if (count == 1)
    multiply_together<1>(weights, products);
}

template void ModePairs::multiply(const Vec *, const Product<Vec> *, std::size_t) const;
template void ModePairs::multiply(const Singles *, const Product<Singles> *, std::size_t) const;

PairIntegrals::PairIntegrals(const ModePairs &pairs, const Modes &modes, const GaussRule &rule)
    : dim(modes.dim)
{
  const Matrix values = legendre_values(modes.n, rule.points);
  products = Matrix(rule.points.size(), std::size_t{modes.n} * modes.n,
                    [&](const std::size_t point, const std::size_t both) {
                      return rule.weights[point] * values(point, both / modes.n) *
                             values(point, both % modes.n);
                    });
  for (const auto &[i, j] : pairs.pairs)
  {
    Factors factors{};
    for (unsigned int k = 0; k < dim; ++k)
    {
      const auto [low, high] = std::minmax(modes.list[i][k], modes.list[j][k]);
      factors[dim - 1 - k] = high * modes.n + low;
    }
    sorted_pairs.emplace_back(factors, sorted_pairs.size());
  }
  std::sort(sorted_pairs.begin(), sorted_pairs.end());
}

void PairIntegrals::integrate(const Vec *values, Vec *weights) const
{
  const std::size_t n = products.rows();
  // What is left after each direction. Pairs that follow each other share the first of these.
  std::array<std::vector<Vec>, max_dimension> left;
  for (unsigned int level = 0; level < dim; ++level)
    left[level].resize(power(n, dim - 1 - level));
  const Factors *before = nullptr;
  for (const auto &[factors, number] : sorted_pairs)
  {
    unsigned int level = 0;
    while (before != nullptr && level < dim && (*before)[level] == factors[level])
      ++level;
    for (; level < dim; ++level)
    {
      const Vec *const source = level == 0 ? values : left[level - 1].data();
      for (std::size_t i = 0, size = left[level].size(); i < size; ++i)
      {
        Vec sum(0.0);
        for (std::size_t point = 0; point < n; ++point)
          sum = fma(Vec(products(point, factors[level])), source[point * size + i], sum);
        left[level][i] = sum;
      }
    }
    weights[number] = left[dim - 1].front();
    before = &factors;
  }
}
} // namespace ridg::internal
