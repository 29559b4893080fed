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

/// The sums of mirrored entries, and then their differences from the middle outwards.
template <unsigned int n>
[[gnu::always_inline]] inline void fold(const Line<n> &line, Vec *parts)
{
  parts[n / 2] = line[n / 2];
  for (unsigned int j = 0; j < n / 2; ++j)
  {
    parts[j] = line[j] + line[n - 1 - j];
    parts[n - 1 - j] = line[j] - line[n - 1 - j];
  }
}

/// The terms of a dot product from `first` on, in steps of `step`.
template <unsigned int first, unsigned int end, unsigned int step = 1, std::size_t n>
[[gnu::always_inline]] inline Vec partial_dot(const double *row, const std::array<Vec, n> &line)
{
  if constexpr (first >= end)
    return Vec(0.0);
  else
  {
    Vec sum = row[first] * line[first];
    for (unsigned int j = first + step; j < end; j += step)
      sum = fma(Vec(row[j]), line[j], sum);
    return sum;
  }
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
  static constexpr unsigned int half = (n + 1) / 2;

  /// Entry i of a line and its mirror image, from their even and their odd part.
  template <bool accumulate = false>
  [[gnu::always_inline]] static void write_pair(const Vec &even, const Vec &odd,
                                                const unsigned int i, Vec *line)
  {
    const auto write = [&](const unsigned int j, const Vec &value)
    { line[j * stride] = accumulate ? line[j * stride] + value : value; };
    if (2 * i + 1 == n)
      return write(i, even);
    write(i, even + odd);
    write(n - 1 - i, even - odd);
  }

  static void multiply(const double *__restrict matrix, const Vec *in, Vec *out, std::size_t size)
  {
    for_each_line<n, stride>(in, size,
                             [&](const Line<n> &line, const std::size_t start, std::size_t)
                             {
                               for (unsigned int i = 0; i < n; ++i)
                                 out[start + i * stride] = dot<n>(matrix + i * n, line);
                             });
  }

  /// mode_i = sum over j of M(i, j) node_j. An even mode needs only the sums of mirrored nodes, and
  /// an odd one only their differences.
  static void to_modes(const double *__restrict matrix, Vec *data, std::size_t size)
  {
    for_each_line<n, stride>(data, size,
                             [&](const Line<n> &line, const std::size_t start, std::size_t)
                             {
                               Line<n> parts;
                               fold<n>(line, parts.data());
                               for (unsigned int i = 0; i < n; ++i)
                                 data[start + i * stride] =
                                     i % 2 == 0 ? partial_dot<0, half>(matrix + i * n, parts)
                                                : partial_dot<half, n>(matrix + i * n, parts);
                             });
  }

  /// node_i = even + odd and node_(n - 1 - i) = even - odd, where those are the sums of M(i, j)
  /// mode_j over even and over odd j.
  static void to_nodes(const double *__restrict matrix, Vec *data, std::size_t size)
  {
    for_each_line<n, stride>(data, size,
                             [&](const Line<n> &line, const std::size_t start, std::size_t)
                             {
                               for (unsigned int i = 0; i < half; ++i)
                               {
                                 const Vec even = partial_dot<0, n, 2>(matrix + i * n, line);
                                 write_pair(even, partial_dot<1, n, 2>(matrix + i * n, line), i,
                                            data + start);
                               }
                             });
  }

  static void project(const double *const *matrices, Vec *data, std::size_t size)
  {
    for_each_line<n, stride>(
        data, size,
        [&](const Line<n> &line, const std::size_t start, const std::size_t point)
        {
          const double *__restrict const matrix = matrices[point % stride];
          if (matrix == nullptr)
            return;
          Line<n> parts;
          fold<n>(line, parts.data());
          for (unsigned int i = 0; i < half; ++i)
            write_pair(partial_dot<0, half>(matrix + i * n, parts),
                       partial_dot<half, n>(matrix + i * n, parts), i, data + start);
        });
  }

  /// out = M (low, in, high), from the n + 2 sums and differences of that line's mirrored entries.
  /// Row i of the folded M gives the even and the odd part of out_i and out_(n - 1 - i).
  template <bool accumulate>
  static void folded_divergence(const double *__restrict matrix, const Vec *in, const Vec *low,
                                const Vec *high, Vec *out, std::size_t size)
  {
    for_each_line<n, stride>(
        in, size,
        [&](const Line<n> &line, const std::size_t start, const std::size_t point)
        {
          Line<n + 2> parts;
          parts[0] = low[point] + high[point];
          parts[n + 1] = low[point] - high[point];
          fold<n>(line, &parts[1]);
          // A derivative turns the odd part into the even one.
          for (unsigned int i = 0; i < half; ++i)
            write_pair<accumulate>(partial_dot<half + 1, n + 2>(matrix + i * (n + 2), parts),
                                   partial_dot<0, half + 1>(matrix + i * (n + 2), parts), i,
                                   out + start);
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
    table.to_modes = to_modes;
    table.to_nodes = to_nodes;
    table.project = project;
    table.set_folded_divergence = folded_divergence<false>;
    table.add_folded_divergence = folded_divergence<true>;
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

LineMatrix folded(const Matrix &matrix)
{
  const std::size_t last = matrix.columns() - 1;
  return by_rows(
      Matrix(matrix.rows(), matrix.columns(),
             [&](const std::size_t i, const std::size_t j)
             {
               if (2 * j == last)
                 return matrix(i, j);
               return (matrix(i, last - j) + (2 * j < last ? matrix(i, j) : -matrix(i, j))) / 2;
             }));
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
