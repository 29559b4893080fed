// Sound at constant density in the periodic unit box, by finite differences of order 8.
//
// Arguments: the dimension, the points per side, the steps, the order in time (2 or 4) and the end
// time. It reads floats: the pressure at rest, and then the squared speed, once or for each point.
// It writes a line with its seconds, and the final pressure as floats.

#include <xsimd/xsimd.hpp>

#ifdef __SSE__
#include <pmmintrin.h>
#endif

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

namespace
{
using Vec = xsimd::batch<float>;
using Field = std::vector<float, xsimd::aligned_allocator<float, 64>>;
using Index = std::ptrdiff_t;

constexpr Index n_lanes = Vec::size;
constexpr Index reach = 4;
constexpr std::array<float, reach + 1> weights{-205.0 / 72, 8.0 / 5, -1.0 / 5, 8.0 / 315,
                                               -1.0 / 560};
/// So many slices are updated together, and share their loads along the slowest axis.
constexpr Index bundle = 4;
/// The slices that a bundle reads are cut into blocks of rows, which stay in the second cache.
constexpr Index block_bytes = 192 << 10;

constexpr Index round_up(const Index count, const Index unit)
{
  return (count + unit - 1) / unit * unit;
}

/// Slices of aligned rows, with periodic copies around them. In 2D a slice is one row.
template <int dim>
struct Grid
{
  static constexpr Index margin = round_up(reach, n_lanes);
  static constexpr Index outer_rows = dim == 3 ? reach : 0;

  explicit Grid(const Index points)
      : n(points), rows(dim == 3 ? n : 1), row(round_up(n + 2 * reach, n_lanes)),
        // An odd count of cache lines spreads the slices over the cache's sets.
        slice(round_up(row * (rows + 2 * outer_rows), 16) | 16)
  {
  }

  Index at(const Index k, const Index j) const
  {
    return (k + reach) * slice + (j + outer_rows) * row + margin;
  }

  Field field() const { return Field(at(round_up(n, bundle) + reach, 0)); }

  Field padded(const float *values, const float factor) const
  {
    Field result = field();
    for (Index k = 0; k < n; ++k)
      for (Index j = 0; j < rows; ++j)
        for (Index i = 0; i < n; ++i)
          result[at(k, j) + i] = factor * *values++;
    return result;
  }

  void wrap_row(float *first) const
  {
    std::memcpy(first - reach, first + n - reach, reach * sizeof(float));
    std::memcpy(first + n, first, reach * sizeof(float));
  }

  void wrap_slow_axes(Field &u) const
  {
    const auto copy = [&](const Index from, const Index to, const Index count)
    { std::copy_n(&u[from - reach], count, &u[to - reach]); };
    for (Index k = 0; dim == 3 && k < n; ++k)
    {
      copy(at(k, n - reach), at(k, -reach), reach * row);
      copy(at(k, 0), at(k, n), reach * row);
    }
    copy(at(n - reach, -outer_rows), at(-reach, -outer_rows), reach * slice);
    copy(at(0, -outer_rows), at(n, -outer_rows), reach * slice);
  }

  Index n, rows, row, slice;
};

/// For one row in each slice of a bundle, stores rule(place, u, Laplacian of u).
template <int dim, typename Rule>
void update_rows(const Grid<dim> grid, const Index first, const float *u, float *out,
                 const Rule rule)
{
  for (Index place = first; place < first + grid.n; place += n_lanes)
  {
    std::array<Vec, bundle + 2 * reach> column;
#pragma GCC unroll 32
    for (Index k = 0; k < bundle + 2 * reach; ++k)
      column[k] = Vec::load_aligned(u + place + (k - reach) * grid.slice);
#pragma GCC unroll 32
    for (Index k = 0; k < bundle; ++k)
    {
      const Index here = place + k * grid.slice;
      Vec sum = column[k + reach] * Vec(dim * weights[0]);
#pragma GCC unroll 32
      for (Index d = 1; d <= reach; ++d)
      {
        Vec ring = (column[k + reach - d] + column[k + reach + d]) +
                   (Vec::load_unaligned(u + here - d) + Vec::load_unaligned(u + here + d));
        if constexpr (dim == 3)
          ring += Vec::load_aligned(u + here - d * grid.row) +
                  Vec::load_aligned(u + here + d * grid.row);
        sum = xsimd::fma(ring, Vec(weights[d]), sum);
      }
      rule(here, column[k + reach], sum).store_aligned(out + here);
    }
  }
}

template <int dim, typename Rule>
void sweep(const Grid<dim> grid, const Field &u, Field &out, const Rule rule)
{
  const Index block =
      std::max<Index>(block_bytes / sizeof(float) / (grid.row * (3 * bundle + 2 * reach)), 1);
  for (Index start = 0; start < grid.rows; start += block)
    for (Index k = 0; k < grid.n; k += bundle)
      for (Index j = start; j < std::min(start + block, grid.rows); ++j)
      {
        update_rows(grid, grid.at(k, j), u.data(), out.data(), rule);
        for (Index member = 0; member < bundle; ++member)
          grid.wrap_row(&out[grid.at(k + member, j)]);
      }
  grid.wrap_slow_axes(out);
}

/// The leapfrog scheme, whose leading error a second Laplacian removes (Dablain, 1986).
/// `courant` gives the squared Courant numbers at a place.
template <int dim, typename Courant>
Field march(const Grid<dim> grid, Field now, const Index steps, const Index order,
            const Courant courant)
{
  for (Index k = 0; k < grid.n; ++k)
    for (Index j = 0; j < grid.rows; ++j)
      grid.wrap_row(&now[grid.at(k, j)]);
  grid.wrap_slow_axes(now);
  Field other = grid.field();
  Field corrected = order == 4 ? grid.field() : Field();
  for (Index step = 0; step < steps; ++step)
  {
    if (order == 4)
      sweep(grid, now, corrected,
            [courant](const Index place, const Vec u, const Vec laplacian)
            { return xsimd::fma(courant(place) * Vec(1.0F / 12), laplacian, u); });
    sweep(grid, order == 4 ? corrected : now, other,
          [courant, present = now.data(), past = other.data()](const Index place, Vec,
                                                               const Vec laplacian)
          {
            const Vec u = Vec::load_aligned(present + place);
            return xsimd::fma(courant(place), laplacian,
                              xsimd::fms(Vec(2.0F), u, Vec::load_aligned(past + place)));
          });
    // From rest, the past equals the future. With zero in its place, a step gives their sum.
    if (step == 0)
      for (float &value : other)
        value /= 2;
    now.swap(other);
  }
  return now;
}

template <int dim>
int solve(const Index n, const Index steps, const Index order, const double end)
{
  const Index count = dim == 3 ? n * n * n : n * n;
  std::vector<float> input(2 * count);
  const Index n_speeds = std::fread(input.data(), sizeof(float), input.size(), stdin) - count;
  if (n_speeds != 1 && n_speeds != count)
  {
    std::fputs("Give a pressure for each point, and one squared speed or one for each.\n", stderr);
    return 1;
  }

  const auto start = std::chrono::steady_clock::now();
  const Grid<dim> grid(n);
  const double ratio = end * n / steps;
  const auto run = [&](const auto courant)
  { return march(grid, grid.padded(input.data(), 1), steps, order, courant); };
  Field result;
  if (n_speeds == 1)
    result = run([value = Vec(ratio * ratio * input[count])](Index) { return value; });
  else
  {
    const Field squares = grid.padded(&input[count], ratio * ratio);
    result = run([values = squares.data()](const Index place)
                 { return Vec::load_aligned(values + place); });
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  std::printf("%g\n", seconds.count());
  for (Index k = 0; k < n; ++k)
    for (Index j = 0; j < grid.rows; ++j)
      std::fwrite(&result[grid.at(k, j)], sizeof(float), n, stdout);
  return 0;
}
} // namespace

int main(const int argc, char **argv)
{
  const auto whole = [&](const int i) { return std::strtol(argv[i], nullptr, 10); };
  if (argc != 6 || (whole(1) != 2 && whole(1) != 3) || whole(2) < reach || whole(3) < 1 ||
      (whole(4) != 2 && whole(4) != 4))
  {
    std::fputs("Usage: wave_differences 2|3 POINTS STEPS 2|4 END_TIME\n", stderr);
    return 1;
  }
#ifdef __SSE__
  // Ahead of a front, values pass through the denormal numbers, which are slow.
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
  _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
#endif
  return (whole(1) == 2 ? solve<2> : solve<3>)(whole(2), whole(3), whole(4),
                                               std::strtod(argv[5], nullptr));
}
