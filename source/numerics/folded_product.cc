#include <ridg/numerics/folded_product.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
using Along = Folding::Along;
constexpr unsigned int width = FoldedProduct<Vec>::blocks_at_once;
/// With `width` blocks, its sums take 27 of AVX-512's 32 registers, and otherwise 12 of 16.
constexpr unsigned int tallest_panel = n_lanes == 8 ? 9 : 4;
/// A chunk fills up to 2 * 72 * `width` slots, which is 27 KiB with AVX-512. More would store the
/// sums less often, but crowd the first-level cache.
constexpr std::size_t orbits_per_chunk = 72;

/// A fold's kind is 4 * (the first operand's Along) + (the second one's, or this).
constexpr unsigned int no_partner = 3;

template <Along along, typename Pack>
[[gnu::always_inline]] inline Pack read(const Pack *value, const std::size_t stride)
{
  if constexpr (along == Along::plain)
    return *value;
  return along == Along::sum ? value[stride] + *(value - stride)
                             : value[stride] - *(value - stride);
}
} // namespace

/// Its weight is that of operand `first` plus `sign` times that of `second`, halved.
template <typename Pack>
struct FoldedProduct<Pack>::Column
{
  std::int32_t offset;
  Orbit terms;
};

template <typename Pack>
template <unsigned int n_rows>
struct FoldedProduct<Pack>::PanelKernels
{
  /// result[block][rows[r]] = sum over c of weights[c * n_rows + r] * data[block][columns[c]],
  /// or += that after the first chunk. `columns` count scalars, and `rows` count vectors.
  template <unsigned int n_blocks>
  [[gnu::always_inline]] static void multiply(const Panel &panel, const Strided<const Pack> data,
                                              const Strided<Pack> result)
  {
    std::array<std::uint32_t, n_rows> rows;
    std::copy_n(panel.rows.data(), n_rows, rows.begin());
    // Unless every loop over the sums is unrolled early, the compiler keeps them in memory.
    std::array<Pack, n_rows * n_blocks> sums;
#pragma GCC unroll 27
    for (unsigned int i = 0; i < n_rows * n_blocks; ++i)
      sums[i] = panel.accumulates ? result[i % n_blocks][rows[i / n_blocks]] : spread<Pack>(0);
    const Real<Pack> *weights = panel.weights.data();
    for (const std::int32_t column : panel.columns)
    {
      std::array<Pack, n_blocks> values;
#pragma GCC unroll 3
      for (unsigned int block = 0; block < n_blocks; ++block)
        values[block] = Pack::load_aligned(scalars(data[block]) + column);
#pragma GCC unroll 27
      for (unsigned int i = 0; i < n_rows * n_blocks; ++i)
        sums[i] = fma(Pack(weights[i / n_blocks]), values[i % n_blocks], sums[i]);
      weights += n_rows;
    }
#pragma GCC unroll 27
    for (unsigned int i = 0; i < n_rows * n_blocks; ++i)
      sums[i].store_aligned(scalars(result[i % n_blocks] + rows[i / n_blocks]));
  }

  static void multiply_all(const Panel &panel, Strided<const Pack> data, std::size_t n_blocks,
                           Strided<Pack> result, Prefetcher &ahead)
  {
    for (; n_blocks >= width;
         n_blocks -= width, data.data = data[width], result.data = result[width])
    {
      ahead.advance();
      multiply<width>(panel, data, result);
    }
    if (n_blocks == 2)
      multiply<2>(panel, data, result);
    else if (n_blocks == 1)
      multiply<1>(panel, data, result);
  }

  static PanelKernel find(const std::size_t wanted)
  {
    if constexpr (n_rows < tallest_panel)
      if (n_rows < wanted)
        return PanelKernels<n_rows + 1>::find(wanted);
    return multiply_all;
  }
};

template <typename Pack>
template <unsigned int kind>
struct FoldedProduct<Pack>::FoldKernels
{
  /// Each operand a fills a slot, and each pair (a, b) fills two: a + b, then a - b. A slot holds
  /// `width` vectors, one per block.
  template <unsigned int n_blocks>
  [[gnu::always_inline]] static void form(const Fold &fold, const Strided<const Pack> data,
                                          Pack *slots)
  {
    constexpr unsigned int n_operands = kind % 4 == no_partner ? 1 : 2;
    const std::int32_t *const end = fold.offsets.data() + fold.offsets.size();
    for (const std::int32_t *offsets = fold.offsets.data(); offsets != end;
         offsets += n_operands, slots += n_operands * width)
    {
      std::array<Pack, n_operands * n_blocks> values;
#pragma GCC unroll 3
      for (unsigned int block = 0; block < n_blocks; ++block)
      {
        values[block] = read<Along(kind / 4)>(data[block] + offsets[0], data.stride);
        if constexpr (n_operands == 2)
        {
          const Pack partner = read<Along(kind % 4)>(data[block] + offsets[1], data.stride);
          values[n_blocks + block] = values[block] - partner;
          values[block] += partner;
        }
      }
#pragma GCC unroll 6
      for (unsigned int i = 0; i < n_operands * n_blocks; ++i)
        values[i].store_aligned(scalars(slots + i / n_blocks * width + i % n_blocks));
    }
  }

  static void form_all(const Fold &fold, const Strided<const Pack> data, const std::size_t n_blocks,
                       Pack *slots)
  {
    if (n_blocks == width)
      form<width>(fold, data, slots);
    else if (n_blocks == 2)
      form<2>(fold, data, slots);
    else
      form<1>(fold, data, slots);
  }

  static FoldKernel find(const unsigned int wanted)
  {
    if constexpr (kind < 4 * static_cast<unsigned int>(Along::difference) + no_partner)
      if (kind < wanted)
        return FoldKernels<kind + 1>::find(wanted);
    return form_all;
  }
};

/// Makes the chunk's folds. Returns the columns that the swap keeps, and those that it negates.
template <typename Pack>
std::array<std::vector<typename FoldedProduct<Pack>::Column>, 2>
FoldedProduct<Pack>::lay_out(std::vector<Orbit> columns, const std::vector<Operand> &operands,
                             Chunk &chunk)
{
  const auto kind = [&](const Orbit &column)
  {
    return 4 * static_cast<unsigned int>(operands[column.first].along) +
           (column.first == column.second
                ? no_partner
                : static_cast<unsigned int>(operands[column.second].along));
  };
  for (Orbit &column : columns)
    if (operands[column.first].along > operands[column.second].along)
      std::swap(column.first, column.second);
  std::stable_sort(columns.begin(), columns.end(),
                   [&](const Orbit &a, const Orbit &b) { return kind(a) < kind(b); });
  const bool is_plain =
      std::all_of(columns.begin(), columns.end(),
                  [&](const Orbit &column) { return kind(column) == no_partner; });

  std::array<std::vector<Column>, 2> halves;
  std::int32_t slot = 0;
  for (const Orbit &column : columns)
  {
    if (const FoldKernel form = FoldKernels<0>::find(kind(column));
        !is_plain && (chunk.folds.empty() || chunk.folds.back().form != form))
      chunk.folds.push_back({form, static_cast<std::size_t>(slot), {}});
    for (const int sign : {1, -1})
      if (sign > 0 || column.first != column.second)
      {
        const std::int32_t offset = operands[sign > 0 ? column.first : column.second].offset;
        if (!is_plain)
          chunk.folds.back().offsets.push_back(offset);
        halves[sign == column.sign ? 0 : 1].push_back(
            {static_cast<std::int32_t>(Pack::size) * (is_plain ? offset : slot),
             {column.first, column.second, sign}});
        slot += width;
      }
  }
  return halves;
}

template <typename Pack>
void FoldedProduct<Pack>::add_part(const std::vector<Orbit> &rows,
                                   const std::vector<Orbit> &columns,
                                   const std::vector<Operand> &operands, const Matrix &matrix)
{
  std::array<std::vector<unsigned int>, 2> rows_by_half;
  for (unsigned int r = 0; r < rows.size(); ++r)
  {
    const bool is_pair = rows[r].first != rows[r].second;
    rows_by_half[is_pair || rows[r].sign > 0 ? 0 : 1].push_back(r);
    if (is_pair)
    {
      rows_by_half[1].push_back(r);
      unfold(rows[r]);
    }
  }
  // Without folds, there are no slots to fill, and longer chunks store their sums less often.
  const bool is_plain = std::all_of(columns.begin(), columns.end(),
                                    [&](const Orbit &column) {
                                      return column.first == column.second &&
                                             operands[column.first].along == Along::plain;
                                    });
  const std::size_t longest = (is_plain ? 3 : 1) * orbits_per_chunk;
  const std::size_t n_chunks = std::max<std::size_t>(1, (columns.size() + longest - 1) / longest);
  for (std::size_t c = 0; c < n_chunks; ++c)
  {
    Chunk &chunk = chunks.emplace_back();
    const auto halves = lay_out({columns.begin() + c * columns.size() / n_chunks,
                                 columns.begin() + (c + 1) * columns.size() / n_chunks},
                                operands, chunk);
    for (const unsigned int half : {0, 1})
    {
      const std::vector<unsigned int> &own = rows_by_half[half];
      const std::size_t n_panels = (own.size() + tallest_panel - 1) / tallest_panel;
      n_all_panels += n_panels;
      for (std::size_t p = 0; p < n_panels; ++p)
      {
        const std::vector<unsigned int> chosen(own.begin() + p * own.size() / n_panels,
                                               own.begin() + (p + 1) * own.size() / n_panels);
        Panel &panel = chunk.panels.emplace_back(
            Panel{PanelKernels<1>::find(chosen.size()), c > 0, {}, {}, {}});
        panel.weights.reserve(chosen.size() * halves[half].size());
        for (const unsigned int r : chosen)
          panel.rows.push_back(half == 0 ? rows[r].first : rows[r].second);
        for (const auto &[offset, terms] : halves[half])
        {
          panel.columns.push_back(offset);
          for (const unsigned int r : chosen)
            panel.weights.push_back(static_cast<Real<Pack>>(
                (matrix(terms.first, r) + terms.sign * matrix(terms.second, r)) / 2));
        }
      }
    }
  }
}

template <typename Pack>
void FoldedProduct<Pack>::apply(const Pack *data, const std::size_t n_blocks,
                                const Strided<Pack> result, Prefetcher &ahead) const
{
  ahead.divide(n_all_panels * std::max<std::size_t>(1, n_blocks / width));
  std::array<Pack, 2 * orbits_per_chunk * width> slots;
  for (const Chunk &chunk : chunks)
  {
    if (chunk.folds.empty())
    {
      for (const Panel &panel : chunk.panels)
        panel.multiply(panel, {data, stride}, n_blocks, result, ahead);
      continue;
    }
    for (std::size_t first = 0; first < n_blocks; first += width)
    {
      const std::size_t count = std::min<std::size_t>(width, n_blocks - first);
      for (const Fold &fold : chunk.folds)
        fold.form(fold, {data + first * stride, stride}, count, &slots[fold.first_slot]);
      for (const Panel &panel : chunk.panels)
        panel.multiply(panel, {slots.data(), 1}, count, {result[first], result.stride}, ahead);
    }
  }
  if (unfolded.empty())
    return;
  for (std::size_t block = 0; block < n_blocks; ++block)
    for (const auto [first, second, sign] : unfolded)
    {
      Pack *const entries = result[block];
      const Pack difference = entries[first] - entries[second];
      entries[first] += entries[second];
      entries[second] = spread<Pack>(sign) * difference;
    }
}

template class FoldedProduct<Vec>;
template class FoldedProduct<Singles>;
} // namespace ridg::internal
