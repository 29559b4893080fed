#include <ridg/input/data/text_matrix.h>

#include <ridg/base/text.h>
#include <ridg/input/data/column_survey.h>

#include <cmath>

namespace ridg::internal
{
Grid read_text_matrix(const DataFile &file)
{
  const TextRows rows(file, false);
  const ColumnSurvey survey(rows);
  if (!file.entry.column.empty())
    file.fail("with extent(), all its columns hold values. Leave out that, or the column's name.");
  std::size_t width = rows.width;
  while (width > 1 && !survey.columns[width - 1].is_filled() &&
         survey.columns[width - 1].first.text.empty())
    --width;
  file.require_room(static_cast<double>(width) * static_cast<double>(survey.n_rows));

  Grid grid;
  std::vector<DecimalMark> marks;
  for (std::size_t column = 0; column < width; ++column)
  {
    if (const ColumnSurvey::Finding &word = survey.columns[column].no_number)
      file.fail(word.line,
                quote(word.text) + " is no number. Correct it, or write NaN for a missing value.");
    marks.push_back(survey.decimal_mark(column, grid.warnings));
  }
  grid.warnings.resize(std::min<std::size_t>(grid.warnings.size(), 1));
  grid.values.reserve(width * survey.n_rows);
  rows.for_each(
      [&](unsigned int /*line*/, const Fields &fields)
      {
        for (std::size_t column = 0; column < width; ++column)
          grid.values.push_back(
              parse_numeral(fields[column]).value_or(Numeral{NAN}).value_with(marks[column]));
      });
  for (const std::size_t count : {width, survey.n_rows})
    if (count > 1)
      grid.axes.emplace_back("", count, 0, 1).has_coordinates = false;
  return grid;
}
} // namespace ridg::internal
