#pragma once

#include <ridg/limiter/subcells.h>

namespace ridg::internal
{
/// An array with `length` layers across direction k is a row of sheets. Each has those layers one
/// after the other, of `width` values each. Sheets count on through the components.
struct Sheets
{
  Sheets(const Subcells &subcells, const unsigned int k)
      : width(power(subcells.side, k)), count(subcells.record_size / (subcells.side * width))
  {
  }

  /// Calls `visit(place in an array of one layer, place in one of `length`)`.
  template <typename Visitor>
  void for_layer(const std::size_t layer, const std::size_t length, const Visitor &visit) const
  {
    if (width == 1)
      for (std::size_t sheet = 0; sheet < count; ++sheet)
        visit(sheet, sheet * length + layer);
    else
      for (std::size_t sheet = 0; sheet < count; ++sheet)
        for (std::size_t i = 0; i < width; ++i)
          visit(sheet * width + i, (sheet * length + layer) * width + i);
  }

  std::size_t width;
  std::size_t count;
};
} // namespace ridg::internal
