#pragma once

#include <ridg/input/data/column_names.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
/// A coordinate of a table's rows, in one column or, for a date, in several.
struct CoordinateColumns
{
  enum class Kind
  {
    number,
    clock,
    date,
    compact_date,
    date_in_parts
  };

  /// Refuses a row without one.
  double read(const DataFile &file, unsigned int line, const Fields &fields) const;

  std::size_t first;
  std::size_t count = 1;
  Kind kind = Kind::number;
  DecimalMark mark = DecimalMark::point;
  DateOrder order = DateOrder::unknown;
  double zone = 0;             ///< from its name
  std::size_t zone_column = 0; ///< if there is one
  Axis axis{};                 ///< without its points
};

/// What the columns of a table are for.
class ColumnLayout : public ColumnNames
{
public:
  ColumnLayout(const TextRows &rows, const ColumnSurvey &survey);

  /// Finds out how one of the `coordinates` is written, once it is known to be needed.
  const CoordinateColumns &use(std::size_t number, std::vector<std::string> &warnings);

  std::size_t value_column;
  /// All that stands before the values, but for row numbers and labels. The first ones are the
  /// axes.
  std::vector<CoordinateColumns> coordinates;
  /// Whether only the lack of a name says that the first column holds row numbers.
  bool guesses_row_numbers = false;

private:
  std::size_t find_value_column() const;
  /// Whether its name or its dates leave no doubt that it is no value. A t or a z may be one.
  bool is_surely_an_axis(std::size_t column) const;
  void find_coordinates();
  std::size_t n_date_parts(std::size_t column) const;
  CoordinateColumns coordinate_at(std::size_t column) const;
  void find_zone(CoordinateColumns &columns) const;
  void drop_row_numbers();

  const TextRows &rows;
  const ColumnSurvey &survey;
};
} // namespace ridg::internal
