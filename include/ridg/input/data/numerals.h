#pragma once

#include <ridg/input/data/data_entry.h>

namespace ridg::internal
{
/// A number as it is written in a table.
struct Numeral
{
  /// Where decimals have that mark.
  double value_with(DecimalMark mark) const;

  double value; ///< NaN for an empty field, or a word for a missing value
  DecimalMark proves = DecimalMark::unknown;   ///< as in 0,5 or 1,250.5 or 1.250.000
  DecimalMark doubtful = DecimalMark::unknown; ///< as in 1,250, whose `value` takes it for decimal
};

/// Takes decimal points and commas, marks between thousands, and Fortran's exponents.
std::optional<Numeral> parse_numeral(std::string_view field);
} // namespace ridg::internal
