#pragma once

#include <ridg/numerics/simd.h>

namespace ridg::internal
{
/// Several variables on the same points: `rows[v][i]` is variable v on vector i.
struct Rows
{
  const Vec *operator[](const std::size_t row) const { return data + row * stride; }

  /// The same variables from vector `first` on.
  Rows from(const std::size_t first) const
  {
    return {data == nullptr ? data : data + first, stride};
  }

  const Vec *data = nullptr;
  std::size_t stride = 0;
};
} // namespace ridg::internal
