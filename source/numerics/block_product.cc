#include <ridg/numerics/block_product.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// Vectors of rows in a panel. With `cells_at_once`, its sums take 24 of AVX-512's 32 registers,
/// and otherwise 12 of 16.
constexpr unsigned int max_height = 3;

} // namespace

struct BlockProduct::Cells
{
  std::size_t target_record(const std::size_t cell) const
  {
    return table[cell * (inputs.size() + 1)];
  }

  /// Calls `add(value)` for each column, where `value(c)` is the factor of cell `first` + c.
  template <unsigned int n_cells, typename Add>
  [[gnu::always_inline]] void for_each_column(const std::size_t first, const Add &add) const
  {
    const std::size_t width = inputs.size() + 1;
    const std::uint32_t *records = table + first * width;
    for (const Input &input : inputs)
    {
      ++records;
      const Records source = sources[input.source];
      std::array<const double *, n_cells> values;
#pragma GCC unroll 8
      for (unsigned int c = 0; c < n_cells; ++c)
        values[c] = source.data + input.offset + source.stride * records[c * width];
      for (std::size_t k = 0; k < input.width; ++k)
        add([&](const unsigned int c) { return values[c][k]; });
    }
  }

  const std::vector<Input> &inputs;
  const Records *sources;
  const std::uint32_t *table;
};

BlockProduct::BlockProduct(const unsigned int n_rows, const std::vector<Block> &blocks)
    : n_rows(n_rows)
{
  for (const Block &block : blocks)
    inputs.push_back(
        {block.source, block.offset, static_cast<unsigned int>(block.matrix.columns())});

  const unsigned int total_height = n_vectors(n_rows);
  const unsigned int n_panels = (total_height + max_height - 1) / max_height;
  for (unsigned int p = 0; p < n_panels; ++p)
  {
    const unsigned int begin = p * total_height / n_panels;
    const unsigned int end = (p + 1) * total_height / n_panels;
    Panel panel{begin * n_lanes, end - begin, {}};
    for (const Block &block : blocks)
      for (std::size_t column = 0; column < block.matrix.columns(); ++column)
        for (unsigned int row = begin * n_lanes; row < end * n_lanes; row += n_lanes)
          panel.weights.push_back(
              load_first(&block.matrix(row, column), std::min(n_lanes, n_rows - row)));
    panels.push_back(std::move(panel));
  }
}

/// target[cell][row] = base[cell][row] + sum over columns j of weights[j][row] * source[cell][j],
/// for the panel's rows and the cells from `first` on. The columns are those of one block after the
/// other. `sums` is ordered by cell, then vector of rows.
template <unsigned int height, unsigned int n_cells>
[[gnu::always_inline]] inline void BlockProduct::multiply(const Panel &panel, const Target &target,
                                                          const Cells &cells,
                                                          const std::size_t first) const
{
  const unsigned int last_count =
      std::min(n_lanes, n_rows - panel.first_row - (height - 1) * n_lanes);
  const auto count = [&](const unsigned int r) { return r + 1 < height ? n_lanes : last_count; };
  const auto place = [&](const unsigned int c)
  { return target.stride * cells.target_record(first + c) + panel.first_row; };

  // Unless every loop over the sums is unrolled early, the compiler keeps them in memory.
  std::array<Vec, n_cells * height> sums;
#pragma GCC unroll 24
  for (unsigned int i = 0; i < n_cells * height; ++i)
    sums[i] =
        target.base == nullptr
            ? Vec(0.0)
            : load_first(target.base + place(i / height) + i % height * n_lanes, count(i % height));

  const Vec *weights = panel.weights.data();
  cells.for_each_column<n_cells>(
      first, [&](const auto &value) __attribute__((always_inline)) {
#pragma GCC unroll 24
        for (unsigned int i = 0; i < n_cells * height; ++i)
          sums[i] = fma(weights[i % height], Vec(value(i / height)), sums[i]);
        weights += height;
      });

  double *const data = target.data;
  std::array<std::size_t, n_cells> places;
#pragma GCC unroll 8
  for (unsigned int c = 0; c < n_cells; ++c)
    places[c] = place(c);
#pragma GCC unroll 24
  for (unsigned int i = 0; i < n_cells * height; ++i)
    store_first(data + places[i / height] + i % height * n_lanes, sums[i], count(i % height));
}

template <unsigned int height>
[[gnu::noinline]] void BlockProduct::multiply_all(const Panel &panel, const Target target,
                                                  const Cells cells,
                                                  const std::size_t n_cells) const
{
  std::size_t cell = 0;
  for (; cell + cells_at_once <= n_cells; cell += cells_at_once)
    multiply<height, cells_at_once>(panel, target, cells, cell);
  for (; cell < n_cells; ++cell)
    multiply<height, 1>(panel, target, cells, cell);
}

void BlockProduct::apply(const Records *sources, const std::uint32_t *table,
                         const std::size_t n_cells, const Target &target) const
{
  const Cells cells{inputs, sources, table};
  for (const Panel &panel : panels)
    if (panel.height == 1)
      multiply_all<1>(panel, target, cells, n_cells);
    else if (panel.height == 2)
      multiply_all<2>(panel, target, cells, n_cells);
    else
      multiply_all<max_height>(panel, target, cells, n_cells);
}
} // namespace ridg::internal
