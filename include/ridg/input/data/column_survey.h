#pragma once

#include <ridg/input/data/numerals.h>
#include <ridg/input/data/text_rows.h>

#include <array>

namespace ridg::internal
{
/// What one pass over the rows finds in each column.
class ColumnSurvey
{
public:
  /// The first field of some kind.
  struct Finding
  {
    explicit operator bool() const { return line > 0; }

    unsigned int line = 0;
    std::string text;
  };

  struct Column
  {
    bool has_entries() const { return n_numbers + n_dates + n_clocks > 0; }
    bool is_filled() const { return has_entries() || n_words > 0; }

    std::size_t n_numbers = 0;
    std::size_t n_dates = 0;
    std::size_t n_clocks = 0;
    std::size_t n_words = 0;
    Finding first;
    Finding no_number;
    bool is_constant = true;
    bool is_counting = true; ///< whole numbers that rise
    double last = -1;
    bool has_decimals = false;
    bool has_bare_hundreds = false;
    std::array<Finding, 3> proofs;       ///< by DecimalMark
    std::array<Finding, 3> doubts;       ///< the same
    std::array<Finding, 3> order_proofs; ///< by DateOrder; for `unknown`, a date that allows both
  };

  explicit ColumnSurvey(const TextRows &rows);

  /// From the entry, the column itself, or else the other columns. A mark that may as well stand
  /// between thousands would be wrong by that factor, and so is refused or warned of.
  DecimalMark decimal_mark(std::size_t column, std::vector<std::string> &warnings) const;
  DateOrder date_order(std::size_t column) const;

  std::size_t n_rows = 0;
  std::vector<Column> columns;

private:
  const TextRows &rows;
};
} // namespace ridg::internal
