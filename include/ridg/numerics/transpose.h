#pragma once

#include <ridg/numerics/simd.h>

#include <algorithm>
#include <cassert>

namespace ridg::internal
{
/// Swaps the off-diagonal blocks of side `width` in two rows of a square of lanes.
template <std::size_t width, std::size_t... lane>
inline void swap_blocks(Vec &a, Vec &b, std::index_sequence<lane...> /*lanes*/)
{
  using Register = Vec::register_type;
  const Register x = a;
  const Register y = b;
  a = Register(
      __builtin_shufflevector(x, y, ((lane & width) != 0 ? n_lanes + lane - width : lane)...));
  b = Register(
      __builtin_shufflevector(x, y, ((lane & width) != 0 ? n_lanes + lane : lane + width)...));
}

template <std::size_t width = n_lanes / 2>
[[gnu::always_inline]] inline void transpose(PerLane<Vec> &rows)
{
  for (std::size_t i = 0; i < n_lanes; ++i)
    if ((i & width) == 0)
      swap_blocks<width>(rows[i], rows[i + width], std::make_index_sequence<n_lanes>());
  if constexpr (width > 1)
    transpose<width / 2>(rows);
}

/// Where each lane's array starts, counted from a common base.
using Offsets = PerLane<std::size_t>;

inline Offsets record_offsets(PerLane<std::size_t> records, const std::size_t record_size)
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
inline void gather(const double *base, const Offsets &offsets, const std::size_t size, Vec *result)
{
  for (std::size_t first = 0; first < size; first += n_lanes)
  {
    const unsigned int count = std::min<std::size_t>(n_lanes, size - first);
    PerLane<Vec> rows;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      rows[lane] = load_first(base + offsets[lane] + first, count);
    transpose(rows);
    for (unsigned int i = 0; i < n_lanes; ++i)
      if (i < count)
        result[first + i] = rows[i];
  }
}

constexpr unsigned int every_lane = ~0U;

/// The inverse of gather(), for the lanes whose bit is set. Lanes may repeat an offset if they hold
/// the same values.
inline void scatter(const Vec *values, const std::size_t size, double *base, const Offsets &offsets,
                    const bool accumulate = false, const unsigned int lanes = every_lane)
{
  for (std::size_t first = 0; first < size; first += n_lanes)
  {
    const unsigned int count = std::min<std::size_t>(n_lanes, size - first);
    PerLane<Vec> rows;
    for (unsigned int i = 0; i < n_lanes; ++i)
      rows[i] = values[first + std::min(i, count - 1)];
    transpose(rows);
    if (accumulate)
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        rows[lane] += load_first(base + offsets[lane] + first, count);
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      if ((lanes >> lane & 1U) != 0)
        store_first(base + offsets[lane] + first, rows[lane], count);
  }
}
} // namespace ridg::internal
