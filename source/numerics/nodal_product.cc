#include <ridg/numerics/nodal_product.h>

#include <algorithm>

namespace ridg::internal
{
/// Even modes need only the sums of mirrored points, and odd ones only their differences.
template <typename Pack>
template <unsigned int n>
struct NodalProduct<Pack>::Kernel
{
  using Line = std::array<Pack, n>;
  static constexpr unsigned int half = (n + 1) / 2;

  template <unsigned int length>
  [[gnu::always_inline]] static Line expand(const Real<Pack> *matrix, const Line &modes)
  {
    Line points;
#pragma GCC unroll 5
    for (unsigned int i = 0; i < half; ++i)
    {
      std::array<Pack, 2> parts{modes[0], spread<Pack>(0)};
#pragma GCC unroll 10
      for (unsigned int j = 1; j < length; ++j)
        parts[j % 2] = j == 1 ? matrix[i * n + j] * modes[j]
                              : fma(Pack(matrix[i * n + j]), modes[j], parts[j % 2]);
      points[n - 1 - i] = 2 * i + 1 == n ? parts[0] : parts[0] - parts[1];
      points[i] = 2 * i + 1 == n ? parts[0] : parts[0] + parts[1];
    }
    return points;
  }

  template <unsigned int length>
  [[gnu::always_inline]] static Line reduce(const Real<Pack> *matrix, const Line &points)
  {
    Line modes{};
#pragma GCC unroll 5
    for (unsigned int i = 0; i < half; ++i)
    {
      const bool is_middle = 2 * i + 1 == n;
      const std::array<Pack, 2> parts{is_middle ? points[i] : points[i] + points[n - 1 - i],
                                      points[i] - points[n - 1 - i]};
#pragma GCC unroll 10
      for (unsigned int j = 0; j < length; ++j)
        if (i == 0)
          modes[j] = matrix[j] * parts[j % 2];
        else if (!is_middle || j % 2 == 0)
          modes[j] = fma(Pack(matrix[i * n + j]), parts[j % 2], modes[j]);
    }
    return modes;
  }

  template <unsigned int count, typename Reader>
  [[gnu::always_inline]] static Line read(const Reader &value)
  {
    Line line{};
#pragma GCC unroll 10
    for (unsigned int j = 0; j < count; ++j)
      line[j] = value(j);
    return line;
  }

  template <unsigned int count>
  [[gnu::always_inline]] static void write(const Line &line, Pack *first, const std::size_t stride)
  {
#pragma GCC unroll 10
    for (unsigned int j = 0; j < count; ++j)
      line[j].store_aligned(scalars(first + j * stride));
  }

  /// Calls `work(length, start, modes)`. Longer lines come first.
  template <unsigned int length = n, typename Work>
  [[gnu::always_inline]] static void for_each_line(const std::vector<Lines> &all, const Work &work)
  {
    if (n - length >= all.size())
      return;
    const Lines &lines = all[n - length];
    const std::size_t per_line = lines.modes.empty() ? 0 : length;
#pragma GCC unroll 1
    for (std::size_t i = 0, count = lines.starts.size(); i < count; ++i)
      work(std::integral_constant<unsigned int, length>(), lines.starts[i],
           lines.modes.data() + i * per_line);
    if constexpr (length > 1)
      for_each_line<length - 1>(all, work);
  }

  static void multiply(const NodalProduct &own, const Pack *weights, const Pack *values,
                       const Pack *base, Pack *result, Pack *tensor)
  {
    const Real<Pack> *__restrict const up = own.to_points.data();
    const Real<Pack> *__restrict const down = own.to_modes.data();
    using Modes = const unsigned int *;
    for_each_line(own.along_x,
                  [=](const auto length, const std::size_t start, Modes modes)
                  {
                    write<n>(expand<length>(up, read<length>([=](const unsigned int j)
                                                             { return values[modes[j]]; })),
                             tensor + start, 1);
                  });
    for_each_line(own.along_y,
                  [=](const auto length, const std::size_t start, Modes /*modes*/)
                  {
                    write<n>(expand<length>(up, read<length>([=](const std::size_t j)
                                                             { return tensor[start + j * n]; })),
                             tensor + start, n);
                  });

    const std::size_t stride = own.last_stride;
#pragma GCC unroll 1
    for (std::size_t start = 0; start < stride; ++start)
    {
      Line line = read<n>([=](const std::size_t j) { return tensor[start + j * stride]; });
      if (own.dim > 1)
        line = expand<n>(up, line);
      line = read<n>([&](const std::size_t j) { return line[j] * weights[start + j * stride]; });
      if (own.dim > 1)
        line = reduce<n>(down, line);
      write<n>(line, tensor + start, stride);
    }

    for_each_line(own.along_y,
                  [=](const auto length, const std::size_t start, Modes /*modes*/)
                  {
                    write<length>(reduce<length>(down, read<n>([=](const std::size_t j)
                                                               { return tensor[start + j * n]; })),
                                  tensor + start, n);
                  });
    for_each_line(own.along_x,
                  [=](const auto length, const std::size_t start, Modes modes)
                  {
                    const Line line = reduce<length>(
                        down, read<n>([=](const std::size_t j) { return tensor[start + j]; }));
#pragma GCC unroll 10
                    for (unsigned int j = 0; j < length.value; ++j)
                      (base[modes[j]] + line[j]).store_aligned(scalars(result + modes[j]));
                  });
  }
};

template <typename Pack>
NodalProduct<Pack>::NodalProduct(const Modes &modes)
    : dim(modes.dim), last_stride(modes.tensor_size / modes.n)
{
  const unsigned int n = modes.n;
  with_fixed_size(n, [&](const auto size) { kernel = Kernel<size>::multiply; });
  const auto add_line = [&](std::vector<Lines> &all, const Index &first,
                            const unsigned int k) -> Lines &
  {
    unsigned int length = 1;
    while (modes.find(with(with(first, 0, 0), k, static_cast<int>(length))) >= 0)
      ++length;
    all.resize(std::max<std::size_t>(all.size(), n - length + 1));
    all[n - length].starts.push_back(flatten(first, cube(dim, n)));
    return all[n - length];
  };
  for (const Index &first : modes.list)
    if (first[0] == 0)
    {
      Lines &lines = add_line(along_x, first, 0);
      for (Index mode = first; modes.find(mode) >= 0; ++mode[0])
        lines.modes.push_back(modes.find(mode));
    }
  if (dim == 3)
    for_each_index(with(cube(dim, n), 1, 1),
                   [&](const Index &first) { add_line(along_y, first, 1); });

  const GaussRule rule(n);
  const Matrix values = legendre_values(n, rule.points);
  for (unsigned int i = 0; 2 * i < n; ++i)
    for (unsigned int j = 0; j < n; ++j)
    {
      to_points.push_back(static_cast<Real<Pack>>(values(i, j)));
      to_modes.push_back(static_cast<Real<Pack>>(rule.weights[i] * values(i, j)));
    }
}

template <typename Pack>
void NodalProduct<Pack>::multiply(const Pack *weights, const Pack *values, const Pack *base,
                                  Pack *result, Pack *scratch) const
{
  kernel(*this, weights, values, base, result, scratch);
}

template class NodalProduct<Vec>;
template class NodalProduct<Singles>;
} // namespace ridg::internal
