#pragma once

#include <ridg/numerics/simd.h>

namespace ridg::internal
{
/// The slope `wanted`, kept within `steepness` times both differences. For the central one, 2 gives
/// the monotonised central slope, and 1 minmod.
inline Vec limited_slope(const Vec &behind, const Vec &ahead, const Vec &wanted,
                         const Vec &steepness)
{
  const Vec zero(0.0);
  const Vec lowest = min(steepness * max(behind, ahead), zero);
  const Vec highest = max(steepness * min(behind, ahead), zero);
  return min(max(wanted, lowest), highest);
}
} // namespace ridg::internal
