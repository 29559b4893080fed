#pragma once

#include <xsimd/xsimd.hpp>

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace ridg
{
/// As many doubles as one vector register holds. Debian's deal.II has a scalar VectorizedArray.
using Vec = xsimd::batch<double>;
} // namespace ridg

namespace ridg::internal
{
using Mask = xsimd::batch_bool<double>;
constexpr unsigned int n_lanes = Vec::size;

template <typename T>
using PerLane = std::array<T, n_lanes>;

/// The number of vectors that hold `n` doubles.
constexpr unsigned int n_vectors(const unsigned int n)
{
  return (n + n_lanes - 1) / n_lanes;
}

inline double *as_doubles(Vec *vectors)
{
  return reinterpret_cast<double *>(vectors);
}

inline const double *as_doubles(const Vec *vectors)
{
  return reinterpret_cast<const double *>(vectors);
}

inline PerLane<double> lanes_of(const Vec &vector)
{
  PerLane<double> values;
  vector.store_unaligned(values.data());
  return values;
}

inline double sum_of_lanes(const Vec &vector)
{
  double sum = 0;
  for (const double value : lanes_of(vector))
    sum += value;
  return sum;
}

inline double largest_lane(const Vec &vector)
{
  double largest = -HUGE_VAL;
  for (const double value : lanes_of(vector))
    largest = value > largest ? value : largest;
  return largest;
}

/// Lane by lane, ignoring NaNs.
inline Vec largest_magnitude(const Vec *values, const std::size_t count)
{
  // Two chains hide the latency of the comparison.
  std::array<Vec, 2> largest{Vec(0.0), Vec(0.0)};
  const auto include = [](Vec &bound, const Vec &value)
  { bound = select(abs(value) > bound, abs(value), bound); };
  for (std::size_t i = 0; i < count; i += 2)
  {
    include(largest[0], values[i]);
    include(largest[1], values[i + 1 < count ? i + 1 : i]);
  }
  return max(largest[0], largest[1]);
}

inline Mask all_lanes()
{
  return Vec(0.0) == Vec(0.0);
}

inline Mask no_lanes()
{
  return Vec(0.0) != Vec(0.0);
}

/// The lanes whose bit is set.
inline Mask lane_mask(const unsigned int bits)
{
#ifdef __AVX512F__
  return static_cast<__mmask8>(bits);
#else
  PerLane<double> flags;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    flags[lane] = bits >> lane & 1U;
  return Vec::load_unaligned(flags.data()) > Vec(0.0);
#endif
}

/// For short arrays, on which a call of memmove would cost more than the copy.
inline void copy_vectors(const Vec *source, const std::size_t count, Vec *target)
{
  for (std::size_t i = 0; i < count; ++i)
    Vec::load_aligned(as_doubles(source + i)).store_aligned(as_doubles(target + i));
}

/// Loads `count` doubles, at most n_lanes, and fills the other lanes with zero.
inline Vec load_first(const double *source, const unsigned int count)
{
#ifdef __AVX512F__
  return _mm512_maskz_loadu_pd((1U << count) - 1, source);
#else
  if (count == n_lanes)
    return Vec::load_unaligned(source);
  PerLane<double> values{};
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    values[lane] = lane < count ? source[lane] : 0.0;
  return Vec::load_unaligned(values.data());
#endif
}

inline void store_first(double *target, const Vec &vector, const unsigned int count)
{
#ifdef __AVX512F__
  _mm512_mask_storeu_pd(target, (1U << count) - 1, vector);
#else
  if (count == n_lanes)
    return vector.store_unaligned(target);
  const PerLane<double> values = lanes_of(vector);
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    if (lane < count)
      target[lane] = values[lane];
#endif
}

/// The inverse of lane_mask().
inline unsigned int lane_bits(const Mask &mask)
{
  const PerLane<double> flags = lanes_of(select(mask, Vec(1.0), Vec(0.0)));
  unsigned int bits = 0;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    bits |= flags[lane] > 0 ? 1U << lane : 0;
  return bits;
}
} // namespace ridg::internal
