#include <ridg/input/data/column_table.h>

#include <ridg/base/text.h>
#include <ridg/input/data/column_layout.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>

namespace ridg::internal
{
namespace
{
/// Collects the different coordinates of a column, until they are more than `most`.
class DistinctPoints
{
public:
  explicit DistinctPoints(const std::size_t most) : most(most) {}

  void add(const double point)
  {
    if (are_too_many || (!points.empty() && point == points.back()))
      return;
    points.push_back(point);
    if (points.size() > n_sorted + n_sorted / 2 + 4096)
      sort();
  }

  void sort()
  {
    std::sort(points.begin(), points.end());
    // Coordinates that were computed row by row may differ in their last digits.
    const double rounding = points.empty() ? 0 : 1e-10 * (points.back() - points.front());
    points.erase(std::unique(points.begin(), points.end(),
                             [&](const double a, const double b) { return b - a <= rounding; }),
                 points.end());
    n_sorted = points.size();
    if (n_sorted > most)
    {
      are_too_many = true;
      points = std::vector<double>();
    }
  }

  std::vector<double> points;
  bool are_too_many = false;

private:
  std::size_t most;
  std::size_t n_sorted = 0;
};

bool are_same_values(const double a, const double b)
{
  return a == b || (std::isnan(a) && std::isnan(b));
}

class ColumnReader
{
public:
  explicit ColumnReader(const DataFile &file)
      : file(file), rows(file, true), survey(rows), layout(rows, survey)
  {
    file.require_room(static_cast<double>(survey.n_rows));
  }

  Grid read() &&
  {
    find_axes();
    if (file.entry.column.empty() && grid.axes.size() < layout.coordinates.size() &&
        layout.coordinates[grid.axes.size()].first < layout.value_column)
    {
      const std::string &name = layout.names[layout.value_column];
      file.fail(rows.first_line,
                fmt::format("{} columns follow the {} with the coordinates. Choose one, as in "
                            "{}:{}. Scattered points must be put on a grid first.",
                            layout.coordinates.size() + 1 - grid.axes.size(), grid.axes.size(),
                            file.entry.path,
                            name.empty() ? "NAME, with a line of names above this one" : name));
    }
    const ColumnSurvey::Column &values = survey.columns[layout.value_column];
    if (values.no_number)
      file.fail(values.no_number.line,
                quote(values.no_number.text) +
                    " is no number. Correct it, or write NaN for a missing value.");
    mark = survey.decimal_mark(layout.value_column, grid.warnings);
    if (grid.axes.size() == 1)
      read_series();
    else
      read_grid();
    grid.order_by_roles();
    return std::move(grid);
  }

private:
  double value_in(const Fields &fields) const
  {
    return parse_numeral(fields[layout.value_column]).value_or(Numeral{NAN}).value_with(mark);
  }

  /// The axes are as many columns as it takes to tell the rows apart. On a grid, each coordinate
  /// occurs twice at least.
  void find_axes()
  {
    const double n_rows = static_cast<double>(survey.n_rows);
    const std::size_t most_axes = std::min<std::size_t>(layout.coordinates.size(), max_dimension);
    for (double product = 1; product < n_rows && grid.axes.size() < most_axes;)
    {
      const CoordinateColumns &columns = layout.use(grid.axes.size(), grid.warnings);
      Axis &axis = grid.axes.emplace_back(columns.axis);
      if (most_axes == 1)
        return;
      DistinctPoints distinct(grid.axes.size() == 1 ? (survey.n_rows + 1) / 2
                                                    : std::max(survey.n_rows / 2, most_lines_kept));
      rows.for_each([&](const unsigned int line, const Fields &fields)
                    { distinct.add(columns.read(file, line, fields)); });
      distinct.sort();
      if (distinct.are_too_many && grid.axes.size() == 1)
        return;
      if (distinct.are_too_many)
        file.fail(rows.first_line, "its points do not lie on a grid. Put them on one first.");
      if (distinct.points.size() < 2)
        file.fail(rows.first_line,
                  fmt::format("column {} has the same coordinate in every row. Remove it.",
                              columns.first + 1));
      axis.points = std::move(distinct.points);
      product *= static_cast<double>(axis.points.size());
    }
  }

  unsigned int line_of_row(const std::size_t wanted) const
  {
    unsigned int found = 0;
    std::size_t row = 0;
    rows.for_each([&](const unsigned int line, const Fields & /*fields*/)
                  { found = row++ == wanted ? line : found; });
    return found;
  }

  [[noreturn]] void refuse_twin(const unsigned int line, const unsigned int earlier) const
  {
    file.fail(line,
              fmt::format("it has the same coordinates as line {}. Remove one of them.", earlier));
  }

  void read_series()
  {
    std::vector<double> &points = grid.axes[0].points;
    points.clear();
    points.reserve(survey.n_rows);
    grid.values.reserve(survey.n_rows);
    rows.for_each(
        [&](const unsigned int line, const Fields &fields)
        {
          points.push_back(layout.coordinates[0].read(file, line, fields));
          grid.values.push_back(value_in(fields));
          if (survey.n_rows <= most_lines_kept)
            grid.lines.push_back(line);
        });
    const bool is_in_order = std::is_sorted(points.begin(), points.end()) ||
                             std::is_sorted(points.rbegin(), points.rend());
    if (!is_in_order && points[0] + 1 == static_cast<double>(points.size()) &&
        grid.values[0] == static_cast<double>(rows.width))
      file.fail(rows.first_line, "this line seems to count the rows and the columns. Put a '#' "
                                 "before it, or else sort the rows.");
    if (!is_in_order && layout.guesses_row_numbers)
      file.fail(
          rows.first_line,
          "the first column may hold row numbers or coordinates. Remove it, or call it t or x.");
    if (!is_in_order && grid.axes[0].is_time_of_day)
      file.fail(line_of_row(std::is_sorted_until(points.begin(), points.end()) - points.begin()),
                "the time of day falls here. Give each row its date too.");
    if (!is_in_order)
      sort_series();
    merge_repeats();
  }

  void sort_series()
  {
    std::vector<double> &points = grid.axes[0].points;
    std::vector<std::uint32_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](const std::uint32_t a, const std::uint32_t b) {
                return std::pair{points[a], a} < std::pair{points[b], b};
              });
    for (std::size_t i = 1; i < order.size(); ++i)
      if (points[order[i]] == points[order[i - 1]] &&
          !are_same_values(grid.values[order[i]], grid.values[order[i - 1]]))
        refuse_twin(line_of_row(order[i]), line_of_row(order[i - 1]));
    const auto put_in_order = [&](auto &entries)
    {
      auto sorted = entries;
      for (std::size_t i = 0; i < sorted.size(); ++i)
        sorted[i] = entries[order[i]];
      entries.swap(sorted);
    };
    put_in_order(points);
    put_in_order(grid.values);
    put_in_order(grid.lines);
  }

  /// A gauge that changes its rate repeats a few times. The series jumps there, from the first
  /// of those rows to the last. Many repeats are rather a second series.
  void merge_repeats()
  {
    std::vector<double> &points = grid.axes[0].points;
    const double onward = points.back() > points.front() ? HUGE_VAL : -HUGE_VAL;
    const std::size_t n_rows = points.size();
    std::size_t n_jumps = 0;
    std::size_t first_jump = 0;
    std::size_t kept = 0;
    const auto keep = [&](const std::size_t row, const double point)
    {
      points[kept] = point;
      grid.values[kept] = grid.values[row];
      if (!grid.lines.empty())
        grid.lines[kept] = grid.lines[row];
      ++kept;
    };
    for (std::size_t row = 0, end = 0; row < n_rows; row = end)
    {
      const double point = points[row];
      bool jumps = false;
      for (end = row + 1; end < n_rows && points[end] == point; ++end)
        if (!are_same_values(grid.values[end], grid.values[end - 1]))
        {
          jumps = true;
          first_jump = n_jumps++ == 0 ? end : first_jump;
        }
      keep(row, point);
      if (jumps)
        keep(end - 1, std::nextafter(point, onward));
    }
    if (10 * n_jumps > n_rows)
      refuse_twin(line_of_row(first_jump), line_of_row(first_jump - 1));
    if (n_jumps > 0)
      grid.warnings.push_back(
          fmt::format("{}:{}: this and {} more row(s) repeat a coordinate with another value. The "
                      "function jumps there, from the first such row to the last.",
                      file.entry.path, line_of_row(first_jump), n_jumps - 1));
    if (kept < 2)
      file.fail(rows.first_line, "all rows have the same coordinate. Remove that column.");
    points.resize(kept);
    grid.values.resize(kept);
    grid.lines.resize(std::min(kept, grid.lines.size()));
  }

  /// Calls `visit(line, fields, place on the grid)`.
  template <typename Visitor>
  void for_each_place(const Visitor &visit) const
  {
    rows.for_each(
        [&](const unsigned int line, const Fields &fields)
        {
          Index place{};
          for (std::size_t k = 0; k < grid.axes.size(); ++k)
          {
            const std::vector<double> &points = grid.axes[k].points;
            const auto above = std::upper_bound(points.begin() + 1, points.end(),
                                                layout.coordinates[k].read(file, line, fields));
            place[k] = static_cast<int>(above - points.begin()) - 1;
          }
          visit(line, fields, place);
        });
  }

  /// The line of the row that comes next after a place, or at it, with the first axis slowest.
  unsigned int line_near(const Index &wanted) const
  {
    std::pair nearest{Index{INT_MAX, 0, 0}, rows.first_line};
    for_each_place(
        [&](const unsigned int line, const Fields & /*fields*/, const Index &place) {
          nearest = place >= wanted ? std::min(nearest, std::pair{place, line}) : nearest;
        });
    return nearest.second;
  }

  void read_grid()
  {
    const Index extent = grid.extent();
    const double size = 1.0 * extent[0] * extent[1] * extent[2];
    if (size > 20.0 * static_cast<double>(survey.n_rows))
      file.fail(rows.first_line, "its points do not lie on a grid. Put them on one first.");
    file.require_room(size);
    grid.values.assign(volume(extent), NAN);
    grid.lines.resize(volume(extent) <= most_lines_kept ? volume(extent) : 0);
    std::vector<bool> is_given(volume(extent));
    for_each_place(
        [&](const unsigned int line, const Fields &fields, const Index &place)
        {
          const std::size_t number = flatten(place, extent);
          const double value = value_in(fields);
          if (is_given[number] && !are_same_values(value, grid.values[number]))
            refuse_twin(line, line_near(place));
          is_given[number] = true;
          grid.values[number] = value;
          if (!grid.lines.empty())
            grid.lines[number] = line;
        });
    const auto hole = std::find(is_given.begin(), is_given.end(), false);
    if (hole == is_given.end() || file.entry.has_holes)
      return;
    const Index place = unflatten(hole - is_given.begin(), extent);
    std::vector<double> point(grid.axes.size());
    for (std::size_t k = 0; k < point.size(); ++k)
      point[k] = grid.axes[k].points[place[k]];
    file.fail(
        line_near(place),
        fmt::format(
            "the grid has a hole near this line: no row is at ({:.8g}). Add one, or allow holes "
            "with nodata() after the file's name. Scattered points must be put on a grid first.",
            fmt::join(point, ", ")));
  }

  const DataFile &file;
  TextRows rows;
  ColumnSurvey survey;
  ColumnLayout layout;
  DecimalMark mark = DecimalMark::point;
  Grid grid;
};
} // namespace

Grid read_column_table(const DataFile &file)
{
  return ColumnReader(file).read();
}
} // namespace ridg::internal
