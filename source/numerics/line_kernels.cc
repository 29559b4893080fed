#include <ridg/numerics/line_kernels.h>

#include <ridg/numerics/multi_index.h>

#include <cassert>

namespace ridg::internal
{
namespace
{
template <unsigned int n>
using Line = std::array<Vec, n>;

template <unsigned int n>
[[gnu::always_inline]] inline Vec dot(const double *row, const Line<n> &line, Vec sum)
{
  for (unsigned int j = 0; j < n; ++j)
    sum = fma(Vec(row[j]), line[j], sum);
  return sum;
}

template <unsigned int n>
[[gnu::always_inline]] inline Vec dot(const double *row, const Line<n> &line)
{
  Vec sum = row[0] * line[0];
  for (unsigned int j = 1; j < n; ++j)
    sum = fma(Vec(row[j]), line[j], sum);
  return sum;
}

/// Calls `work(line, start of the line, index in a face array)` for each line along the axis.
template <unsigned int n, std::size_t stride, typename Work>
[[gnu::always_inline]] inline void for_each_line(const Vec *in, const std::size_t size,
                                                 const Work &work)
{
  assert(size % (n * stride) == 0);
  for (std::size_t block = 0, face = 0; block < size; block += n * stride)
#pragma GCC unroll 1
    for (std::size_t start = block; start < block + stride; ++start, ++face)
    {
      Line<n> line;
      for (unsigned int j = 0; j < n; ++j)
        line[j] = in[start + j * stride];
      work(line, start, face);
    }
}

// `__restrict` lets small matrices stay in registers, since vector stores may alias anything.
template <unsigned int n, std::size_t stride>
struct Kernels
{
  static void multiply(const double *__restrict matrix, const Vec *in, Vec *out, std::size_t size)
  {
    for_each_line<n, stride>(in, size,
                             [&](const Line<n> &line, const std::size_t start, std::size_t)
                             {
                               for (unsigned int i = 0; i < n; ++i)
                                 out[start + i * stride] = dot<n>(matrix + i * n, line);
                             });
  }

  static void contract(const double *__restrict row, const Vec *in, Vec *face, std::size_t size)
  {
    for_each_line<n, stride>(in, size,
                             [&](const Line<n> &line, std::size_t, const std::size_t point)
                             { face[point] = dot<n>(row, line); });
  }

  static void traces(const double *__restrict rows, const Vec *in, Vec *low, Vec *high,
                     std::size_t size)
  {
    for_each_line<n, stride>(in, size,
                             [&](const Line<n> &line, std::size_t, const std::size_t point)
                             {
                               low[point] = dot<n>(rows, line);
                               high[point] = dot<n>(rows + n, line);
                             });
  }

  template <bool accumulate>
  static void divergence(const double *__restrict matrix, const Vec *in, const Vec *low,
                         const Vec *high, Vec *out, std::size_t size)
  {
    for_each_line<n, stride>(
        in, size,
        [&](const Line<n> &line, const std::size_t start, const std::size_t point)
        {
          const Line<2> ends{low[point], high[point]};
          for (unsigned int i = 0; i < n; ++i)
          {
            const double *const row = matrix + i * (n + 2);
            Vec &result = out[start + i * stride];
            result =
                dot<2>(row + n, ends, accumulate ? dot<n>(row, line, result) : dot<n>(row, line));
          }
        });
  }

  static void install(LineKernels &table)
  {
    table.multiply = multiply;
    table.contract = contract;
    table.traces = traces;
    table.set_divergence = divergence<false>;
    table.add_divergence = divergence<true>;
  }
};
} // namespace

LineMatrix by_rows(const Matrix &matrix)
{
  LineMatrix rows{};
  for (std::size_t i = 0; i < matrix.rows(); ++i)
    for (std::size_t j = 0; j < matrix.columns(); ++j)
      rows.at(i * matrix.columns() + j) = matrix(i, j);
  return rows;
}

LineKernels::LineKernels(const unsigned int n, const unsigned int axis)
{
  with_fixed_size(n,
                  [&](const auto size)
                  {
                    const std::array by_axis{Kernels<size, 1>::install,
                                             Kernels<size, size>::install,
                                             Kernels<size, power(size, 2)>::install,
                                             Kernels<size, power(size, 3)>::install};
                    by_axis.at(axis)(*this);
                  });
}
} // namespace ridg::internal
