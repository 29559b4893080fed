#include <ridg/input/text_table.h>

#include <ridg/base/text.h>
#include <ridg/input/esri_grid.h>
#include <ridg/input/text_encoding.h>
#include <ridg/input/text_rows.h>
#include <ridg/numerics/multi_index.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <regex>

namespace ridg::internal
{
namespace
{
using Words = std::vector<std::string>;

const std::map<std::string, int> axis_ranks{{"x", 0}, {"lon", 0}, {"longitude", 0},
                                            {"y", 1}, {"lat", 1}, {"latitude", 1},
                                            {"z", 2}, {"t", 3},   {"time", 3}};

/// Without a unit in brackets.
std::string plain_name(const std::string &name)
{
  return comparable(name.substr(0, name.find_first_of("([")));
}

/// The rows of numbers, and the lines above them.
struct NumberRows
{
  NumberRows(const std::string &path, const Words &text);
  double at(const std::size_t row, const std::size_t column) const
  {
    return values[row * width + column];
  }

  std::vector<Words> headers;
  std::size_t width = 0;
  std::vector<double> values; ///< NaN for a field that is no number
  std::vector<unsigned int> lines;
  /// The first such field in each column, with its line.
  std::map<std::size_t, std::pair<unsigned int, std::string>> words;
};

/// A comma that may as well mark thousands would be wrong by that factor.
class CommaCheck
{
public:
  void see(const std::string &field, const unsigned int line)
  {
    static const std::regex thousands("[-+]?[1-9][0-9]{0,2},[0-9]{3}");
    has_point = has_point || field.find('.') != std::string::npos;
    if (field.find(',') == std::string::npos || has_sure_comma)
      return;
    has_sure_comma = !std::regex_match(field, thousands);
    if (first.second.empty())
      first = {line, field};
  }
  void require_clarity(const std::string &path) const
  {
    if (!first.second.empty() && (has_point || !has_sure_comma))
      fail_at_line(
          path, first.first,
          "the comma in " + quote(first.second) +
              " may mark decimals or thousands. Save the numbers with decimal points alone.");
  }

private:
  bool has_point = false;
  bool has_sure_comma = false;
  std::pair<unsigned int, std::string> first;
};

NumberRows::NumberRows(const std::string &path, const Words &text)
{
  const Dialect dialect = Dialect::of(text);
  std::vector<CommaCheck> commas;
  for (unsigned int line = 1; line <= text.size(); ++line)
  {
    const std::string &content = text[line - 1];
    const Words row = dialect.fields(
        lines.empty() ? content.substr(std::min(content.find_first_not_of("#% "), content.size()))
                      : content);
    if (row.empty() || (row[0][0] == '%' && !lines.empty()))
      continue;
    const auto is_number = [&](const std::string &field)
    { return dialect.number(field).has_value(); };
    const bool is_comment = content.find_first_of("#%") < content.find_first_not_of("#% ");
    const bool has_values = dialect.separator == ' '
                                ? row.size() > 1 && is_number(row[1])
                                : content.find(dialect.separator) != std::string::npos;
    if (lines.empty() &&
        (is_comment || !has_values || std::isnan(dialect.number(row[0]).value_or(NAN))))
    {
      headers.push_back(row);
      continue;
    }
    if (lines.empty())
      commas.resize(width = std::max(
                        std::max<std::size_t>(row.size(), 2),
                        headers.empty() || dialect.separator == ' ' ? 0 : headers.back().size()));
    if (row.size() > width || (row.size() < width && dialect.separator == ' '))
      fail_at_line(
          path, line,
          fmt::format("{} has {} field(s), but the first row has {}. Give each row the same "
                      "columns, and put notes after a '#'.",
                      quote(trim(content)), row.size(), width));
    lines.push_back(line);
    for (std::size_t column = 0; column < width; ++column)
    {
      const std::optional<double> value = column < row.size() ? dialect.number(row[column]) : NAN;
      values.push_back(value.value_or(NAN));
      if (!value)
        words.try_emplace(column, line, row[column]);
      else if (column < row.size())
        commas[column].see(row[column], line);
    }
  }
  if (lines.size() < 2)
    fail_at_line(
        path, text.size(),
        "there are fewer than two rows of numbers. Each row needs its coordinates and then a "
        "value.");
  for (const CommaCheck &check : commas)
    check.require_clarity(path);
}

/// A name may hold blanks where those separate the fields, so that only some headers fit the rows.
Words column_names(const NumberRows &rows, const std::string &wanted)
{
  Words names;
  for (const Words &header : rows.headers)
    if (header.size() == rows.width &&
        (names.empty() || std::any_of(header.begin(), header.end(),
                                      [&](const std::string &name) {
                                        return plain_name(name) ==
                                               plain_name(wanted.empty() ? "x" : wanted);
                                      })))
      names = header;
  return names;
}

std::size_t value_column(const std::string &path, const NumberRows &rows, const Words &names,
                         const std::string &wanted)
{
  if (wanted.empty())
  {
    // Remarks may follow the values.
    std::size_t column = rows.width - 1;
    const auto has_number = [&]
    {
      return std::any_of(rows.lines.begin(), rows.lines.end(),
                         [&](const unsigned int &line)
                         { return !std::isnan(rows.at(&line - rows.lines.data(), column)); });
    };
    while (column > 1 && !has_number())
      --column;
    if (!names.empty() && axis_ranks.count(plain_name(names[column])) > 0 &&
        axis_ranks.count(plain_name(names[0])) == 0 && plain_name(names[column]) != "z")
      fail_at_line(
          path, rows.lines.front(),
          fmt::format("{} looks like a coordinate, and those must come first. Move it, or choose "
                      "it as the value with {}:{}.",
                      quote(names[column]), path, plain_name(names[column])));
    return column;
  }
  const auto matches = [&](const std::string &name)
  { return comparable(name) == comparable(wanted) || plain_name(name) == comparable(wanted); };
  const std::size_t column = std::find_if(names.begin(), names.end(), matches) - names.begin();
  if (column == 0 || std::count_if(names.begin(), names.end(), matches) != 1)
    fail_at_line(path, rows.lines.front(),
                 fmt::format("not exactly one column after the first is called {}. {}",
                             quote(wanted),
                             names.empty() ? "Put a line with one name per column above this one."
                                           : "The names are " + join(names, ", ") + '.'));
  return column;
}

/// The distinct coordinates of a column, and the place of each row among them.
std::vector<double> find_axis(const std::string &path, const NumberRows &rows,
                              const std::size_t column, std::vector<int> &places)
{
  std::vector<double> axis(rows.lines.size());
  for (std::size_t row = 0; row < axis.size(); ++row)
    if (std::isnan(axis[row] = rows.at(row, column)))
      fail_at_line(
          path, rows.lines[row],
          fmt::format(
              "the coordinate in column {} is missing or is no number. Correct or remove the line.",
              column + 1));
  std::sort(axis.begin(), axis.end());
  // Coordinates that were computed row by row may differ in their last digits.
  const double rounding = 1e-10 * (axis.back() - axis.front());
  axis.erase(std::unique(axis.begin(), axis.end(),
                         [&](const double a, const double b) { return b - a <= rounding; }),
             axis.end());
  for (std::size_t row = 0; row < rows.lines.size(); ++row)
    places.push_back(
        static_cast<int>(std::upper_bound(axis.begin(), axis.end(), rows.at(row, column)) -
                         axis.begin()) -
        1);
  if (axis.size() < 2)
    fail_at_line(
        path, rows.lines.front(),
        fmt::format("column {} has the same coordinate in every row. Remove it.", column + 1));
  return axis;
}

DataTable read_columns(const std::string &path, const Words &text, const std::string &wanted)
{
  const NumberRows rows(path, text);
  const Words names = column_names(rows, wanted);
  const std::size_t column = value_column(path, rows, names, wanted);
  // The axes are as many columns as it takes to tell the rows apart.
  std::vector<std::vector<double>> axes;
  std::vector<std::pair<Index, std::size_t>> points(rows.lines.size());
  auto twin = points.begin();
  while (twin != points.end() && axes.size() < std::min<std::size_t>(column, max_dimension))
  {
    std::vector<int> places;
    axes.push_back(find_axis(path, rows, axes.size(), places));
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i].first[axes.size() - 1] =
          places[points[i].second = axes.size() == 1 ? i : points[i].second];
    std::sort(points.begin(), points.end());
    twin = std::adjacent_find(points.begin(), points.end(),
                              [](const auto &a, const auto &b) { return a.first == b.first; });
  }
  if (twin != points.end())
    fail_at_line(path, rows.lines[twin[1].second],
                 fmt::format("it has the same coordinates as line {}. Remove one of them.",
                             rows.lines[twin->second]));
  if (wanted.empty() && axes.size() < column)
    fail_at_line(
        path, rows.lines.front(),
        fmt::format("{} columns follow the {} with the coordinates. Choose one, as in {}:{}. "
                    "Scattered points must be put on a grid first.",
                    column + 1 - axes.size(), axes.size(), path,
                    names.empty() ? "NAME, with a line of names above this one"
                                  : plain_name(names[column])));
  if (const auto word = rows.words.find(column); word != rows.words.end())
    fail_at_line(path, word->second.first,
                 quote(word->second.second) +
                     " is no number. Correct it, or write NaN for a missing value.");

  Index expected{};
  for (std::size_t i = 0; i <= points.size(); ++i)
  {
    if (expected[0] < static_cast<int>(axes[0].size()) &&
        (i == points.size() || points[i].first != expected))
    {
      std::vector<double> point(axes.size());
      for (std::size_t k = 0; k < axes.size(); ++k)
        point[k] = axes[k][expected[k]];
      fail_at_line(
          path, rows.lines[points[std::min(i, points.size() - 1)].second],
          fmt::format("the grid has a hole near this line: no row is at ({:.8g}). Add one.",
                      fmt::join(point, ", ")));
    }
    for (std::size_t k = axes.size() - 1;
         ++expected[k] == static_cast<int>(axes[k].size()) && k > 0; --k)
      expected[k] = 0;
  }
  const std::vector<std::size_t> order = order_of_axes(
      names.empty() ? Words(axes.size()) : Words(names.begin(), names.begin() + axes.size()));
  DataTable table{{}, std::vector<double>(points.size()), std::vector<unsigned int>(points.size())};
  for (const std::size_t k : order)
    table.axes.push_back(axes[k]);
  for (const auto &[place, row] : points)
  {
    std::size_t number = 0;
    for (auto k = order.rbegin(); k != order.rend(); ++k)
      number = number * axes[*k].size() + place[*k];
    table.values[number] = rows.at(row, column);
    table.lines[number] = rows.lines[row];
  }
  return table;
}
} // namespace

std::vector<std::size_t> order_of_axes(const std::vector<std::string> &names)
{
  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  if (std::all_of(names.begin(), names.end(),
                  [](const std::string &name) { return axis_ranks.count(plain_name(name)) > 0; }))
    std::stable_sort(
        order.begin(), order.end(),
        [&](const std::size_t a, const std::size_t b)
        { return axis_ranks.at(plain_name(names[a])) < axis_ranks.at(plain_name(names[b])); });
  return order;
}

DataTable read_text_table(const std::string &path, const std::string &bytes,
                          const std::string &column)
{
  const Words text = decode_lines(bytes, true);
  if (!is_esri_grid(text))
    return read_columns(path, text, column);
  if (!column.empty())
    fail_at_line(path, 1, "an ESRI grid has no columns to choose from. Leave the name out.");
  return read_esri_grid(path, text);
}
} // namespace ridg::internal
