#pragma once

#include <ridg/numerics/simd.h>

#include <cstdint>
#include <cstring>

namespace ridg::internal
{
/// xsimd's own cast differs between its versions.
template <typename To, typename From>
To same_bits(const From &value)
{
  static_assert(sizeof(To) == sizeof(From));
  To result;
  std::memcpy(static_cast<void *>(&result), &value, sizeof(To));
  return result;
}

/// x^(-1/3) to rounding, for a positive normal x, several times as fast as a cube root.
///
/// The high bits of a double are nearly its logarithm, which gives y to 4 %. With r = 1 - x y^3,
/// each pass takes four terms of y (1 - r)^(-1/3).
inline Vec inverse_cube_root(const Vec &x)
{
  using Bits = xsimd::batch<std::uint64_t, Vec::arch_type>;
  // Beside this, a whole number fills the lowest bits of a double.
  const Vec shift(0x1p52);
  const Vec high = same_bits<Vec>((same_bits<Bits>(x) >> 32) | same_bits<Bits>(shift)) - shift;
  Vec y = same_bits<Vec>(same_bits<Bits>(fma(high, Vec(-1.0 / 3), shift + 0x553ef0ff)) << 32);
  for (unsigned int pass = 0; pass < 2; ++pass)
  {
    const Vec r = fnma(x * y, y * y, Vec(1.0));
    y = fma(y * r, fma(r, fma(r, Vec(14.0 / 81), Vec(2.0 / 9)), Vec(1.0 / 3)), y);
  }
  return y;
}
} // namespace ridg::internal
