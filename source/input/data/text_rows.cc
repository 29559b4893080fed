#include <ridg/input/data/text_rows.h>

#include <ridg/base/text.h>
#include <ridg/input/data/numerals.h>
#include <ridg/input/data/text_lines.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace ridg::internal
{
namespace
{
using Lines = std::vector<std::string>;

bool is_a_number(const std::string_view field)
{
  return !std::isnan(parse_numeral(field).value_or(Numeral{NAN}).value);
}

bool is_a_time(const std::string_view field)
{
  return parse_date(field) || parse_clock(field) ||
         (field.find('T') == 8 && parse_compact_date(field));
}

/// Enough to get past a header, without splitting all of a large file five times.
Lines first_lines(const DataFile &file)
{
  Lines lines;
  std::size_t n_rows = 0;
  std::size_t n_bytes = 0;
  for_each_line(file,
                [&](unsigned int /*number*/, const std::string_view line)
                {
                  lines.emplace_back(line);
                  n_rows += line.empty() || comment_in(line) ? 0 : 1;
                  n_bytes += sizeof(std::string) + line.size();
                  return n_rows < 500 && (n_bytes < 1U << 20U || n_rows < 3);
                });
  return lines;
}

/// The lines that are surely rows under a dialect: those with the commonest number of fields, among
/// those with a coordinate and a value.
struct SureRows
{
  SureRows(const Lines &lines, const Dialect &dialect, const bool has_coordinates)
  {
    std::map<std::size_t, std::vector<std::pair<std::size_t, std::size_t>>>
        by_count; // first column and line
    Fields fields;
    for (std::size_t line = 0; line < lines.size(); ++line)
    {
      const std::size_t n_fields = dialect.split(lines[line], fields);
      const auto first = std::find_if(fields.begin(), fields.end(),
                                      [](const std::string_view field)
                                      { return is_a_number(field) || is_a_time(field); });
      if (first == fields.end() || comment_in(lines[line]))
        continue;
      const auto next = std::find_if(first + 1, fields.end(),
                                     [](const std::string_view field)
                                     { return !parse_numeral(field) || is_a_number(field); });
      // In "0,5 100,5" the blank separates, and marks no thousands.
      const auto is_value = [&](const std::string_view field)
      {
        return is_a_number(field) &&
               (dialect.separator != ',' || field.find(' ') == std::string_view::npos);
      };
      const auto time = std::find_if(first, fields.end(), is_a_time);
      if (time != fields.end()
              ? std::any_of(first, fields.end(), is_value)
              : is_value(*first) &&
                    (next != fields.end()
                         ? is_value(*next)
                         : !has_coordinates && (n_fields > 1 || dialect.separator == ' ')))
        by_count[n_fields].emplace_back(first - fields.begin(), line);
    }
    for (const auto &[n_fields, rows] : by_count)
      if (rows.size() >= count)
      {
        count = rows.size();
        width = n_fields;
        std::tie(first_column, first_row) = *std::min_element(rows.begin(), rows.end());
      }
  }

  std::size_t count = 0;
  std::size_t width = 0;
  std::size_t first_column = 0; ///< after any labels
  std::size_t first_row = 0;
};

/// Whether a line above the sure rows is one too, perhaps with a fault or without its value.
bool is_a_row(const std::string &line, const Dialect &dialect, const SureRows &sure)
{
  Fields fields;
  const std::size_t n_fields = dialect.split(line, fields);
  if (fields.size() <= sure.first_column || (sure.first_column > 0 && n_fields != sure.width))
    return false;
  const auto is_entry = [](const std::string_view field)
  { return parse_numeral(field) || is_a_time(field); };
  if (is_a_time(fields[sure.first_column]))
    return n_fields == sure.width;
  // With a coordinate that is marked as missing, it is refused later.
  if (const std::string_view first = fields[sure.first_column];
      !first.empty() && parse_numeral(first) && !is_a_number(first))
    return n_fields == sure.width && n_fields > 1 && is_a_number(fields.back());
  return is_a_number(fields[sure.first_column]) && n_fields > 1 &&
         (dialect.separator != ' ' || is_entry(fields[1]));
}
} // namespace

TextRows::TextRows(const DataFile &file, const bool has_coordinates) : file(file)
{
  const Lines lines = first_lines(file);
  SureRows sure({}, dialect, has_coordinates);
  for (const char separator : {';', '\t', '|', ',', ' '})
    if (const SureRows own(lines, {separator}, has_coordinates); own.count > sure.count)
    {
      sure = own;
      dialect = {separator};
    }
  if (sure.count == 0 && has_coordinates && SureRows(lines, dialect, false).count > 1)
    file.fail("it has one number in each row, and no coordinates. Give the first and the last "
              "after its name, as in extent(0, 10).");
  if (sure.count == 0)
    file.fail(std::max<std::size_t>(lines.size(), 1),
              "this text is no table or grid that ridg knows: it has no rows of numbers. Each row "
              "needs its coordinates and then a value.");

  Fields fields;
  first_line = sure.first_row + 1;
  for (std::size_t line = sure.first_row; line > 0; --line)
  {
    dialect.split(lines[line - 1], fields);
    if (fields.empty() || comment_in(lines[line - 1]))
      continue;
    if (!is_a_row(lines[line - 1], dialect, sure))
      break;
    first_line = line;
  }
  headers.assign(lines.begin(), lines.begin() + first_line - 1);
  width = dialect.split(lines[first_line - 1], fields);
  // Spreadsheets leave out the separators at the end of a row.
  if (dialect.separator == ' ')
    return;
  for (auto header = headers.rbegin(); header != headers.rend(); ++header)
    if (dialect.split(comment_in(*header).value_or(*header), fields) > 1 && !fields.empty())
    {
      width = std::max(width, fields.size());
      break;
    }
}

void TextRows::for_each(const std::function<void(unsigned int, const Fields &)> &visit) const
{
  Fields fields;
  for_each_line(file,
                [&](const unsigned int line, const std::string_view text)
                {
                  if (line < first_line || comment_in(text))
                    return true;
                  dialect.split(text, fields);
                  if (fields.empty())
                    return true;
                  if (fields.size() > width || (fields.size() < width && dialect.separator == ' '))
                    file.fail(line,
                              fmt::format("{} has {} field(s), but the first row has {}. Give each "
                                          "row the same columns, and put notes after a '#'.",
                                          quote(trim(std::string(text))), fields.size(), width));
                  fields.resize(width);
                  visit(line, fields);
                  return true;
                });
}
} // namespace ridg::internal
