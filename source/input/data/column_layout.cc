#include <ridg/input/data/column_layout.h>

#include <ridg/base/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace ridg::internal
{
namespace
{
bool is_one_of(const std::string &name, const std::set<std::string> &words)
{
  return words.count(plain_name(name)) > 0;
}

bool names_a_date(const std::string &name)
{
  return plain_name(name).find("date") != std::string::npos ||
         plain_name(name).find("datum") != std::string::npos;
}

bool names_a_coordinate(const CoordinateColumns &columns)
{
  return columns.axis.role != Axis::Role::unknown || columns.axis.unit != Axis::Unit::unknown ||
         columns.axis.seconds != 0;
}

std::optional<Date> date_from_parts(const Fields &fields, const std::size_t first,
                                    const std::size_t count)
{
  std::array<double, 6> parts{};
  for (std::size_t i = 0; i < count; ++i)
    if (!((parts[i] = parse_numeral(fields[first + i]).value_or(Numeral{NAN}).value) >= 0 &&
          parts[i] < 1e4))
      return std::nullopt;
  const double century = parts[0] >= 100 ? 0 : (parts[0] < 69 ? 2000 : 1900);
  return Date{static_cast<int>(century + parts[0]), static_cast<int>(parts[1]),
              static_cast<int>(parts[2]), 3600 * parts[3] + 60 * parts[4] + parts[5]};
}

/// A spreadsheet shows a date in a cell of another format as its count of days.
std::optional<Date> date_from_serial(const std::string_view field)
{
  const double days = parse_numeral(field).value_or(Numeral{NAN}).value;
  if (!(days > 1e4 && days < 1e5))
    return std::nullopt;
  return Date{1899, 12, 30, std::round(days * seconds_per_day)};
}

std::optional<Date> date_in(const CoordinateColumns &columns, const Fields &fields)
{
  using Kind = CoordinateColumns::Kind;
  if (columns.kind == Kind::date_in_parts)
    return date_from_parts(fields, columns.first, columns.count);
  const std::string_view field = fields[columns.first];
  std::optional<Date> date =
      columns.kind == Kind::compact_date ? parse_compact_date(field) : parse_date(field);
  date = date ? date->in_order(columns.order) : date_from_serial(field);
  if (!date || columns.count == 1)
    return date;
  const std::optional<double> clock = parse_clock(fields[columns.first + 1]);
  date->clock = (date->has_clock ? 0 : date->clock) + clock.value_or(0);
  return clock ? date : std::nullopt;
}
} // namespace

double CoordinateColumns::read(const DataFile &file, const unsigned int line,
                               const Fields &fields) const
{
  double value = NAN;
  if (kind == Kind::number)
    value = parse_numeral(fields[first]).value_or(Numeral{NAN}).value_with(mark);
  else if (kind == Kind::clock)
    value = parse_clock(fields[first]).value_or(NAN);
  else if (const std::optional<Date> date = date_in(*this, fields); date && date->is_valid())
    value =
        date->seconds_since(*axis.epoch) -
        (date->zone ? 0 : (zone_column > 0 ? parse_zone(fields[zone_column]).value_or(NAN) : zone));
  if (std::isnan(value))
    file.fail(line, fmt::format("the coordinate in column {} is missing or is no {}: {}. Correct "
                                "the line, or put a '#' before it.",
                                first + 1, kind == Kind::number ? "number" : "date or time",
                                quote(std::string(fields[first]))));
  return value;
}

ColumnLayout::ColumnLayout(const TextRows &rows, const ColumnSurvey &survey)
    : ColumnNames(column_names(rows, survey)), value_column(0), rows(rows), survey(survey)
{
  value_column = find_value_column();
  find_coordinates();
  drop_row_numbers();
}

bool ColumnLayout::is_surely_an_axis(const std::size_t column) const
{
  return Axis(names[column]).role <= Axis::Role::y || plain_name(names[column]) == "time" ||
         survey.columns[column].n_dates + survey.columns[column].n_clocks >
             survey.columns[column].n_numbers;
}

/// They stand before the values, unless their names say otherwise.
void ColumnLayout::find_coordinates()
{
  std::size_t first_axis = 0;
  while (first_axis < rows.width && (first_axis == value_column || !is_surely_an_axis(first_axis)))
    ++first_axis;
  const bool follow_values =
      first_axis > value_column && first_axis < rows.width && !names_a_coordinate(coordinate_at(0));
  for (std::size_t column = 0; column < rows.width; ++column)
    if (survey.columns[column].has_entries() && column != value_column &&
        (is_surely_an_axis(column) ||
         (value_column == 0 && Axis(names[column]).role != Axis::Role::unknown) ||
         (column < value_column && !follow_values)))
    {
      CoordinateColumns next = coordinate_at(column);
      column += next.count - 1;
      // A station's number, or its place, may stand before a date.
      if (next.axis.role == Axis::Role::t &&
          std::all_of(coordinates.begin(), coordinates.end(),
                      [&](const CoordinateColumns &each) {
                        return each.kind == CoordinateColumns::Kind::number &&
                               survey.columns[each.first].is_constant;
                      }))
        coordinates.clear();
      coordinates.push_back(std::move(next));
    }
  if (coordinates.empty())
    rows.file.fail(rows.first_line,
                   fmt::format("no column of coordinates stands before column {}, "
                               "which has the values. Move one there, or call it x, y or time.",
                               value_column + 1));
}

std::size_t ColumnLayout::find_value_column() const
{
  const DataEntry &entry = rows.file.entry;
  if (entry.column.empty())
  {
    // Remarks may follow the values.
    std::size_t column = rows.width - 1;
    while (column > 1 && !survey.columns[column].has_entries())
      --column;
    std::vector<std::size_t> others;
    for (std::size_t other = 0; other < rows.width; ++other)
      if (survey.columns[other].has_entries() && !is_surely_an_axis(other))
        others.push_back(other);
    if (is_surely_an_axis(column) && others.size() == 1 &&
        !names_a_coordinate(coordinate_at(others[0])) &&
        (rows.width > 2 || Axis(names[column]).role != Axis::Role::y))
      return others[0];
    const Axis::Role role = Axis(names[column]).role;
    if ((role != Axis::Role::unknown && role != Axis::Role::z && !names[0].empty() &&
         Axis(names[0]).role == Axis::Role::unknown && survey.columns[0].n_dates == 0) ||
        survey.columns[column].n_dates > 0)
      rows.file.fail(rows.first_line,
                     fmt::format("{} looks like a coordinate, and those must come first. Move it, "
                                 "or choose it as the value with {}:{}.",
                                 quote(names[column].empty() ? survey.columns[column].first.text
                                                             : names[column]),
                                 entry.path, plain_name(names[column])));
    return column;
  }
  // The very name comes first: t may be a time, and T a temperature.
  if (std::count(names.begin(), names.end(), entry.column) == 1)
    return std::find(names.begin(), names.end(), entry.column) - names.begin();
  const auto matches = [&](const std::string &name) { return is_called(name, entry.column); };
  if (std::count_if(names.begin(), names.end(), matches) != 1)
  {
    std::vector<std::string> given;
    std::copy_if(names.begin(), names.end(), std::back_inserter(given),
                 [](const std::string &name) { return !name.empty(); });
    rows.file.fail(rows.first_line,
                   fmt::format("not exactly one column is called {}. {}", quote(entry.column),
                               given.empty() ? "Put a line with one name per column above this one."
                                             : "The names are " + join(given, ", ") + '.'));
  }
  return std::find_if(names.begin(), names.end(), matches) - names.begin();
}

/// How many columns from there on are the year, the month, the day, the hour and so on.
std::size_t ColumnLayout::n_date_parts(const std::size_t column) const
{
  static const std::vector<std::set<std::string>> words{
      {"year", "yr", "yy", "yyyy"}, {"month", "mon", "mo", "mm"},  {"day", "dy", "dd"},
      {"hour", "hr", "hh"},         {"minute", "min", "mn", "mm"}, {"second", "sec", "ss"}};
  std::size_t count = 0;
  while (count < words.size() && column + count < value_column &&
         is_one_of(names[column + count], words[count]))
    ++count;
  return count;
}

CoordinateColumns ColumnLayout::coordinate_at(const std::size_t column) const
{
  using Kind = CoordinateColumns::Kind;
  const ColumnSurvey::Column &own = survey.columns[column];
  CoordinateColumns result{column};
  result.axis = Axis(names[column]);
  if (result.axis.role == Axis::Role::t && result.axis.seconds == 0)
    result.axis.set_unit(units[column]);
  // As a number, 201103110546 would be no time that anyone means.
  const bool has_all_digits = result.axis.role == Axis::Role::t && result.axis.seconds == 0 &&
                              own.is_counting &&
                              (own.first.text.size() == 12 || own.first.text.size() == 14);
  if (n_date_parts(column) >= 3)
  {
    result.kind = Kind::date_in_parts;
    result.count = n_date_parts(column);
  }
  else if (parse_compact_date(own.first.text) &&
           (own.n_dates > 0 || has_all_digits || names_a_date(names[column]) ||
            plain_name(names[column]).rfind("yyyy", 0) == 0))
    result.kind = Kind::compact_date;
  else if (own.n_dates > 0 && 2 * own.n_dates >= own.n_numbers)
    result.kind = Kind::date;
  else if (own.n_clocks > own.n_numbers)
    result.kind = Kind::clock;
  else if (names_a_date(names[column]) && date_from_serial(own.first.text))
  {
    result.axis.set_unit("days");
    result.axis.epoch = Date{1899, 12, 30};
  }
  if (result.kind == Kind::number)
    return result;

  result.axis = Axis("time");
  result.axis.seconds = 1;
  result.axis.is_time_of_day = result.kind == Kind::clock;
  result.axis.is_dated = !result.axis.is_time_of_day;
  if (result.axis.is_dated && result.count == 1 && column + 1 < rows.width &&
      column + 1 != value_column && survey.columns[column + 1].n_clocks > 0)
    result.count = 2;
  return result;
}

/// As pandas and R write them, or a column such as `step` before the time.
void ColumnLayout::drop_row_numbers()
{
  if (coordinates.size() < 2 || !survey.columns[coordinates[0].first].is_counting ||
      names_a_coordinate(coordinates[0]))
    return;
  const std::string &name = names[coordinates[0].first];
  const CoordinateColumns &next = coordinates[1];
  const bool has_names = !names[next.first].empty();
  const bool is_index = (has_names && name.empty()) ||
                        is_one_of(name, {"#", "index", "idx", "id", "fid", "objectid", "no", "no.",
                                         "nr", "nr.", "row", "record", "unnamed:0"}) ||
                        (names_a_coordinate(next) && is_one_of(name, {"i", "n", "step", "sample"}));
  if (is_index || plain_name(next.axis.name) == "time")
  {
    guesses_row_numbers = !names_a_coordinate(next);
    coordinates.erase(coordinates.begin());
  }
}

const CoordinateColumns &ColumnLayout::use(const std::size_t number,
                                           std::vector<std::string> &warnings)
{
  CoordinateColumns &columns = coordinates[number];
  if (columns.kind == CoordinateColumns::Kind::number)
    columns.mark = survey.decimal_mark(columns.first, warnings);
  if (!columns.axis.is_dated)
    return columns;
  columns.order = survey.date_order(columns.first);
  // Seconds from a day nearby keep their fractions.
  Fields first_row;
  for (const ColumnSurvey::Column &column : survey.columns)
    first_row.emplace_back(column.first.text);
  columns.axis.epoch = date_in(columns, first_row).value_or(Date());
  if (!columns.axis.epoch->is_valid())
    columns.axis.epoch = Date();
  find_zone(columns);
  return columns;
}

/// In a column after the date, or at the end of a name, as in "time (JST)".
void ColumnLayout::find_zone(CoordinateColumns &columns) const
{
  std::optional<double> &zone = columns.axis.epoch->zone;
  const std::size_t after = columns.first + columns.count;
  if (!zone && after < rows.width && !survey.columns[after].has_entries() &&
      (zone = parse_zone(survey.columns[after].first.text)))
    columns.zone_column = after;
  if (!zone && after < rows.width &&
      is_one_of(names[after], {"tz", "tzcd", "tz_cd", "zone", "timezone", "time_zone"}))
    rows.file.fail(
        rows.first_line,
        fmt::format("ridg does not know the time zone {}. Write it as an offset, such as +09:00.",
                    quote(survey.columns[after].first.text)));
  if (!zone)
    columns.zone = (zone = parse_zone(units[columns.first])).value_or(0);
  for (std::size_t column = columns.first; column < after; ++column)
  {
    const std::string_view name =
        std::string_view(names[column]).substr(0, names[column].find_last_not_of(")]") + 1);
    for (std::size_t at = 0;
         !zone && (at = name.find_first_of("([ _", at)) != std::string_view::npos;)
      columns.zone = (zone = parse_zone(name.substr(++at))).value_or(0);
  }
}
} // namespace ridg::internal
