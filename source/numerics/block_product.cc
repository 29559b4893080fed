#include <ridg/numerics/block_product.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
constexpr unsigned int max_height = 3;
} // namespace

struct BlockProduct::Call
{
  const Records *sources;
  double *target;
  std::size_t target_stride;
  const double *base;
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

template <unsigned int height, unsigned int n_cells, typename Table>
[[gnu::always_inline]] inline void BlockProduct::multiply(const Panel &panel, const Call &call,
                                                          const Table &record,
                                                          const std::size_t first) const
{
  const unsigned int last_count =
      std::min(n_lanes, n_rows - panel.first_row - (height - 1) * n_lanes);
  const auto count = [&](const unsigned int r) { return r + 1 < height ? n_lanes : last_count; };
  const auto place = [&](const unsigned int c)
  { return call.target_stride * record(first + c, 0) + panel.first_row; };

  // Unless every loop over the sums is unrolled early, the compiler keeps them in memory.
  std::array<Vec, n_cells * height> sums;
#pragma GCC unroll 24
  for (unsigned int i = 0; i < n_cells * height; ++i)
    sums[i] =
        call.base == nullptr
            ? Vec(0.0)
            : load_first(call.base + place(i / height) + i % height * n_lanes, count(i % height));

  const Vec *weights = panel.weights.data();
  std::size_t column = 0;
  for (const Input &input : inputs)
  {
    ++column;
    const Records source = call.sources[input.source];
    std::array<const double *, n_cells> values;
#pragma GCC unroll 8
    for (unsigned int c = 0; c < n_cells; ++c)
      values[c] = source.data + input.offset + source.stride * record(first + c, column);
    for (std::size_t k = 0; k < input.width; ++k, weights += height)
#pragma GCC unroll 24
      for (unsigned int i = 0; i < n_cells * height; ++i)
        sums[i] = fma(weights[i % height], Vec(values[i / height][k]), sums[i]);
  }

  double *const target = call.target;
  std::array<std::size_t, n_cells> places;
#pragma GCC unroll 8
  for (unsigned int c = 0; c < n_cells; ++c)
    places[c] = place(c);
#pragma GCC unroll 24
  for (unsigned int i = 0; i < n_cells * height; ++i)
    store_first(target + places[i / height] + i % height * n_lanes, sums[i], count(i % height));
}

template <unsigned int height, typename Table>
[[gnu::noinline]] void BlockProduct::multiply_all(const Panel &panel, const Call call,
                                                  const Table record,
                                                  const std::size_t n_cells) const
{
  std::size_t cell = 0;
  for (; cell + cells_at_once <= n_cells; cell += cells_at_once)
    multiply<height, cells_at_once>(panel, call, record, cell);
  for (; cell < n_cells; ++cell)
    multiply<height, 1>(panel, call, record, cell);
}

template <typename Table>
void BlockProduct::apply_panels(const Call &call, const Table &record,
                                const std::size_t n_cells) const
{
  for (const Panel &panel : panels)
    if (panel.height == 1)
      multiply_all<1>(panel, call, record, n_cells);
    else if (panel.height == 2)
      multiply_all<2>(panel, call, record, n_cells);
    else
      multiply_all<max_height>(panel, call, record, n_cells);
}

void BlockProduct::apply(const Records *sources, const std::uint32_t *table,
                         const std::size_t n_cells, double *target, const std::size_t target_stride,
                         const double *base) const
{
  const auto record =
      [table, width = table_width()](const std::size_t cell, const std::size_t column)
  { return table[cell * width + column]; };
  apply_panels({sources, target, target_stride, base}, record, n_cells);
}

void BlockProduct::apply_to_run(const Records *sources, const std::uint32_t *first_row,
                                const std::size_t n_cells, double *target,
                                const std::size_t target_stride, const double *base) const
{
  const auto record = [first_row](const std::size_t cell, const std::size_t column)
  { return first_row[column] + cell; };
  apply_panels({sources, target, target_stride, base}, record, n_cells);
}
} // namespace ridg::internal
