#pragma once

#include <ridg/numerics/packs.h>

#include <algorithm>
#include <cassert>

namespace ridg::internal
{
/// Swaps the off-diagonal blocks of side `width` in two rows of a square of lanes.
template <std::size_t width, typename Pack, std::size_t... lane>
inline void swap_blocks(Pack &a, Pack &b, std::index_sequence<lane...> /*lanes*/)
{
  using Register = typename Pack::register_type;
  const Register x = a;
  const Register y = b;
  a = Register(
      __builtin_shufflevector(x, y, ((lane & width) != 0 ? Pack::size + lane - width : lane)...));
  b = Register(
      __builtin_shufflevector(x, y, ((lane & width) != 0 ? Pack::size + lane : lane + width)...));
}

/// Each half of the packs is a square of its own.
template <std::size_t width = n_lanes / 2, typename Pack>
[[gnu::always_inline]] inline void transpose(PerLane<Pack> &rows)
{
  for (std::size_t i = 0; i < n_lanes; ++i)
    if ((i & width) == 0)
      swap_blocks<width>(rows[i], rows[i + width], std::make_index_sequence<Pack::size>());
  if constexpr (width > 1)
    transpose<width / 2>(rows);
}

/// Where each lane's array starts, counted from a common base.
using Offsets = PerLane<std::size_t>;

template <std::size_t size>
std::array<std::size_t, size> record_offsets(std::array<std::size_t, size> records,
                                             const std::size_t record_size)
{
  for (std::size_t &record : records)
    record *= record_size;
  return records;
}

/// Of the records from `first` on. Spare lanes repeat the record before `end`.
inline Offsets consecutive(const std::size_t first, const std::size_t end,
                           const std::size_t record_size)
{
  assert(first < end);
  Offsets offsets;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    offsets[lane] = std::min(first + lane, end - 1) * record_size;
  return offsets;
}

template <std::size_t... lane>
inline Vec pick(const double *base, const Offsets &offsets, std::index_sequence<lane...> /*lanes*/)
{
  return Vec::register_type{base[offsets[lane]]...};
}

/// Reads one value per lane.
inline Vec pick(const double *base, const Offsets &offsets)
{
  return pick(base, offsets, std::make_index_sequence<n_lanes>());
}

/// Reads one array per lane: lane l of result[i] is base[offsets[l] + i].
template <typename Pack>
inline void gather(const double *base, const Lanes<Pack, std::size_t> &offsets,
                   const std::size_t size, Pack *result)
{
  for (std::size_t first = 0; first < size; first += n_lanes)
  {
    const unsigned int count = std::min<std::size_t>(n_lanes, size - first);
    PerLane<Pack> rows;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      rows[lane] = from_halves<Pack>(
          [&](const unsigned int half)
          { return load_first(base + offsets[half * n_lanes + lane] + first, count); });
    transpose(rows);
    for (unsigned int i = 0; i < n_lanes; ++i)
      if (i < count)
        result[first + i] = rows[i];
  }
}

constexpr unsigned int every_lane = ~0U;

/// The inverse of gather(), for the lanes whose bit is set. Lanes may repeat an offset if they hold
/// the same values.
template <typename Pack>
inline void scatter(const Pack *values, const std::size_t size, double *base,
                    const Lanes<Pack, std::size_t> &offsets, const bool accumulate = false,
                    const unsigned int lanes = every_lane)
{
  for (std::size_t first = 0; first < size; first += n_lanes)
  {
    const unsigned int count = std::min<std::size_t>(n_lanes, size - first);
    PerLane<Pack> square;
    for (unsigned int i = 0; i < n_lanes; ++i)
      square[i] = values[first + std::min(i, count - 1)];
    transpose(square);
    Lanes<Pack, Vec> rows;
#pragma GCC unroll 16
    for (unsigned int lane = 0; lane < Pack::size; ++lane)
      rows[lane] = half_of(square[lane % n_lanes], lane / n_lanes);
    if (accumulate)
      for (unsigned int lane = 0; lane < Pack::size; ++lane)
        rows[lane] += load_first(base + offsets[lane] + first, count);
    for (unsigned int lane = 0; lane < Pack::size; ++lane)
      if ((lanes >> lane & 1U) != 0)
        store_first(base + offsets[lane] + first, rows[lane], count);
  }
}
} // namespace ridg::internal
