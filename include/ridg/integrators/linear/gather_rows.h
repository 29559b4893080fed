#pragma once

// Turns rows of cells into lanes, for a stencil to read.

#include <ridg/numerics/multi_index.h>
#include <ridg/numerics/packs.h>
#include <ridg/numerics/transpose.h>

#include <algorithm>
#include <array>

namespace ridg::internal
{
template <typename Pack>
[[gnu::always_inline]] inline void fold(Pack &low, Pack &high)
{
  const Pack difference = high - low;
  high += low;
  low = difference;
}

template <typename Pack>
[[gnu::always_inline]] inline Pack load_row(const Lanes<Pack, const double *> &starts,
                                            const unsigned int row, const std::size_t first,
                                            const unsigned int count)
{
  return from_halves<Pack>([&](const unsigned int half)
                           { return load_first(starts[half * n_lanes + row] + first, count); });
}

/// Like gather(), for 3^n_folds rows at once. Along each of their directions, the outer two become
/// their difference and their sum. It writes whole squares of lanes, and so beyond `size`.
template <unsigned int n_folds, typename Pack>
void gather_folded(const Lanes<Pack, const double *> *sources, const std::size_t size,
                   Pack *const *targets)
{
  constexpr unsigned int n_rows = power(3, n_folds);
  // The rows of all lanes can fall into one set of the cache, so a lane reads a few vectors in a
  // row.
  constexpr std::size_t depth = 4;
  for (std::size_t start = 0; start < size; start += depth * n_lanes)
  {
    const std::size_t n_squares = std::min<std::size_t>(depth, n_vectors(size - start));
    std::array<std::array<PerLane<Pack>, n_rows>, depth> squares;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      for (std::size_t s = 0, first = start; s < n_squares; ++s, first += n_lanes)
      {
        const unsigned int count = std::min<std::size_t>(n_lanes, size - first);
        std::array<Pack, n_rows> values;
#pragma GCC unroll 9
        for (unsigned int row = 0; row < n_rows; ++row)
          values[row] = load_row<Pack>(sources[row], lane, first, count);
#pragma GCC unroll 3
        for (unsigned int row = 0; row + 2 < n_rows; row += 3)
          fold(values[row], values[row + 2]);
#pragma GCC unroll 3
        for (unsigned int row = 0; row + 6 < n_rows; ++row)
          fold(values[row], values[row + 6]);
#pragma GCC unroll 9
        for (unsigned int row = 0; row < n_rows; ++row)
          values[row].store_aligned(scalars(&squares[s][row][lane]));
      }
    for (unsigned int row = 0; row < n_rows; ++row)
      for (std::size_t s = 0; s < n_squares; ++s)
      {
        PerLane<Pack> square;
        copy_packs(squares[s][row].data(), n_lanes, square.data());
        transpose(square);
        copy_packs(square.data(), n_lanes, targets[row] + start + s * n_lanes);
      }
  }
}

template <typename Pack>
void gather_plain(const Lanes<Pack, const double *> *sources, const std::size_t size,
                  Pack *const *targets)
{
  const Lanes<Pack, const double *> starts = *sources;
  Pack *const target = *targets;
  for (std::size_t first = 0; first < size; first += n_lanes)
  {
    PerLane<Pack> square;
#pragma GCC unroll 8
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      square[lane] =
          load_row<Pack>(starts, lane, first, std::min<std::size_t>(n_lanes, size - first));
    transpose(square);
    copy_packs(square.data(), n_lanes, target + first);
  }
}
} // namespace ridg::internal
