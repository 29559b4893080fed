#include <ridg/input/data/text_matrix.h>

#include <ridg/base/text.h>
#include <ridg/input/data/column_survey.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// As pandas numbers the columns of an array.
bool starts_with_column_numbers(const ColumnSurvey &survey)
{
  for (std::size_t i = 0; i < survey.columns.size(); ++i)
    if (survey.columns[i].first.text != std::to_string(i))
      return false;
  return survey.columns.size() > 1;
}

/// pandas and R give the labels of the rows an empty name, or none.
bool has_row_labels(const TextRows &rows, const ColumnSurvey &survey)
{
  Fields names;
  if (rows.headers.empty() || comment_in(rows.headers.back()))
    return false;
  rows.dialect.split(rows.headers.back(), names);
  if (names.empty() || std::count(names.begin() + 1, names.end(), "") > 0)
    return false;
  return names.size() == rows.width
             ? names[0].empty()
             : names.size() + 1 == rows.width && survey.columns[0].is_counting &&
                   rows.headers.back()[0] == '"';
}
} // namespace

Grid read_text_matrix(const DataFile &file)
{
  const TextRows rows(file, false);
  const ColumnSurvey survey(rows);
  const std::size_t first = has_row_labels(rows, survey) ? 1 : 0;
  if (!file.entry.column.empty())
    file.fail("with extent(), all its columns hold values. Leave out that, or the column's name.");
  std::size_t width = rows.width;
  while (width > 1 && !survey.columns[width - 1].is_filled() &&
         survey.columns[width - 1].first.text.empty())
    --width;
  file.require_room(static_cast<double>(width) * static_cast<double>(survey.n_rows));

  Grid grid;
  std::vector<DecimalMark> marks(first);
  for (std::size_t column = first; column < width; ++column)
  {
    if (const ColumnSurvey::Finding &word = survey.columns[column].no_number)
      file.fail(word.line,
                quote(word.text) + " is no number. Correct it, or write NaN for a missing value.");
    marks.push_back(survey.decimal_mark(column, grid.warnings));
  }
  grid.warnings.resize(std::min<std::size_t>(grid.warnings.size(), 1));
  // Among values with decimals, those whole numbers are no values.
  const bool may_skip = rows.headers.empty() && starts_with_column_numbers(survey);
  const bool skips = may_skip && std::all_of(survey.columns.begin(), survey.columns.end(),
                                             [](const ColumnSurvey::Column &column)
                                             { return column.has_decimals; });
  if (may_skip && !skips)
    grid.warnings.push_back(
        fmt::format("{}:{}: this row may number the columns, but is taken as values. Remove it if "
                    "it does, or else put a comment above it.",
                    file.entry.path, rows.first_line));
  grid.values.reserve(width * survey.n_rows);
  rows.for_each(
      [&](const unsigned int line, const Fields &fields)
      {
        if (skips && line == rows.first_line)
          return;
        for (std::size_t column = first; column < width; ++column)
          grid.values.push_back(
              parse_numeral(fields[column]).value_or(Numeral{NAN}).value_with(marks[column]));
      });
  for (const std::size_t count : {width - first, survey.n_rows - (skips ? 1 : 0)})
    if (count > 1)
      grid.axes.emplace_back("", count, 0, 1).has_coordinates = false;
  file.require_room(static_cast<double>(grid.values.size()));
  return grid;
}
} // namespace ridg::internal
