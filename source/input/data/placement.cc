#include <ridg/input/data/placement.h>

#include <ridg/base/text.h>
#include <ridg/input/data/gdal_projection.h>

#include <fmt/format.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
Interval range_of(const std::vector<double> &values)
{
  Interval range{HUGE_VAL, -HUGE_VAL};
  for (const double value : values)
    range = {std::fmin(range.low, value), std::fmax(range.high, value)};
  return range;
}

/// Within its own length of a range, or within `least`.
bool is_near(const double value, const Interval &range, const double least)
{
  const double margin = std::max(range.high - range.low, least);
  return value > range.low - margin && value < range.high + margin;
}

bool fits_the_globe(const Grid &grid)
{
  const Interval x = range_of(grid.axes[0].points);
  const Interval y = range_of(grid.axes[1].points);
  return x.low >= -361 && x.high <= 721 && y.low >= -91 && y.high <= 91;
}

/// Repeats the first longitude of a grid that goes round the earth.
void close_seam(Grid &grid)
{
  std::vector<double> &points = grid.axes[0].points;
  const std::size_t length = points.size();
  const double gap = 360 - std::abs(points.back() - points.front());
  if (gap < 1e-6 || gap > 1.5 * std::abs(points[1] - points[0]))
    return;
  points.push_back(points.front() + std::copysign(360, points[1] - points[0]));
  std::vector<double> closed(grid.values.size() / length * (length + 1));
  for (std::size_t i = 0; i < closed.size(); ++i)
    closed[i] = grid.values[i / (length + 1) * length + i % (length + 1) % length];
  grid.values = std::move(closed);
  grid.lines.clear();
}

/// For a grid that does not say.
bool seems_geographic(const DataFile &file, const Grid &grid, const std::optional<Place> &origin)
{
  const auto says_nothing = [](const Axis &axis)
  {
    return axis.unit == Axis::Unit::unknown && axis.seconds == 0 &&
           (axis.role == Axis::Role::unknown || axis.role < Axis::Role::z);
  };
  if (!says_nothing(grid.axes[0]) || !says_nothing(grid.axes[1]) || !fits_the_globe(grid))
    return false;
  const Interval x = range_of(grid.axes[0].points);
  const Interval y = range_of(grid.axes[1].points);
  const Interval heights = range_of(grid.values);
  // No ground is three times as high as it is wide.
  const bool is_steep = std::max(heights.high - heights.low, -heights.low) >
                        3 * std::max(x.high - x.low, y.high - y.low);
  if (!origin)
    return is_steep;
  const double middle = (x.low + x.high) / 2;
  const bool holds_origin = is_near(middle + std::remainder((*origin)[0] - middle, 360.0), x, 5) &&
                            is_near((*origin)[1], y, 5);
  const bool holds_zero = is_near(0, x, 0) && is_near(0, y, 0);
  if (holds_zero ? holds_origin : !holds_origin && is_steep)
    file.fail("its coordinates may be degrees or metres. Add units(degrees) or units(metres) after "
              "its name.");
  return holds_origin;
}
} // namespace

void place_in_extent(const DataFile &file, Grid &grid)
{
  const std::vector<double> &ends = file.entry.extent;
  if (ends.empty() && std::all_of(grid.axes.begin(), grid.axes.end(),
                                  [](const Axis &axis) { return axis.has_coordinates; }))
    return;
  if (ends.size() != 2 * grid.axes.size())
  {
    std::vector<std::string> example;
    std::vector<std::string> counts;
    for (const Axis &axis : grid.axes)
    {
      example.push_back(fmt::format("0, {}", axis.points.size() - 1));
      counts.push_back(std::to_string(axis.points.size()));
    }
    file.fail(fmt::format("{} the first and the last coordinate of each argument after its name, "
                          "as in extent({}). The arguments have {} points.",
                          ends.empty() ? "it has no coordinates. Give" : "give",
                          join(example, ", "), join(counts, " x ")));
  }
  for (std::size_t k = 0; k < grid.axes.size(); ++k)
  {
    const std::size_t count = grid.axes[k].points.size();
    grid.axes[k] = Axis("", count, ends[2 * k],
                        (ends[2 * k + 1] - ends[2 * k]) / static_cast<double>(count - 1));
    if (!grid.axes[k].is_monotone())
      file.fail("its extent is too short for so many points. Give a longer one.");
  }
  grid.projection.clear();
}

void place_in_time(const DataFile &file, Grid &grid, const std::optional<Date> &start)
{
  for (Axis &axis : grid.axes)
  {
    const std::string name = quote(axis.name);
    double shift = 0;
    // From 1985 to 2065.
    if (start && axis.role == Axis::Role::t && !axis.epoch && axis.points.front() > 5e8 &&
        axis.points.front() < 3e9)
      grid.warnings.push_back(fmt::format("{}: {} counts from the Start date. If it is Unix time, "
                                          "call it 'time (s since 1970-01-01)'.",
                                          file.entry.path, name));
    if (axis.seconds == 0)
      continue;
    if (!start && axis.seconds != 1)
    {
      grid.warnings.push_back(
          fmt::format("{}: {} counts {}, and so does that argument. Set Time stepping/Start date "
                      "to have it in seconds, or scale the argument yourself.",
                      file.entry.path, name, quote(axis.time_unit)));
      continue;
    }
    if (std::isnan(axis.seconds))
      file.fail(fmt::format("{} counts {}, which ridg cannot turn into seconds. Save it in days "
                            "since a date, or leave Start date unset.",
                            name, quote(axis.time_unit)));
    if (start && axis.epoch && !start->is_valid(axis.calendar))
      file.fail("its calendar lacks the Start date. Choose another.");
    if (start && axis.epoch && start->zone.has_value() != axis.epoch->zone.has_value() &&
        start->zone.value_or(axis.epoch->zone.value_or(0)) != 0 && (axis.is_dated || !start->zone))
      grid.warnings.push_back(
          fmt::format("{}: {}, which is taken as UTC. {}", file.entry.path,
                      start->zone ? "Start date has a time zone, but the table has none"
                                  : "it has a time zone, but Start date has none",
                      start->zone ? "If both are local times, leave the zone out."
                                  : "End Start date in its zone, or in Z."));
    if (start && axis.epoch)
      shift = axis.epoch->seconds_since(*start, axis.calendar);
    else if (start && axis.is_time_of_day)
      shift = -start->clock;
    else if (axis.is_dated)
    {
      shift = -std::min(axis.points.front(), axis.points.back());
      axis.epoch->clock -= shift;
    }
    const double onward = axis.points.back() > axis.points.front() ? HUGE_VAL : -HUGE_VAL;
    for (std::size_t i = 0; i < axis.points.size(); ++i)
    {
      axis.points[i] = axis.points[i] * axis.seconds + shift;
      // The two points of a jump must stay apart.
      if (i > 0 && (axis.points[i] - axis.points[i - 1]) * std::copysign(1, onward) <= 0)
        axis.points[i] = std::nextafter(axis.points[i - 1], onward);
    }
  }
}

void place_on_earth(const DataFile &file, Grid &grid, const std::optional<Place> &origin,
                    DataLayer &layer)
{
  using Units = DataEntry::Units;
  const Units given = file.entry.units;
  if (given == Units::degrees && grid.axes.size() < 2)
    file.fail(
        "units(degrees) needs a longitude and a latitude, but it has one axis. Leave that out.");
  if (grid.axes.size() < 2 || given == Units::metres)
    return;
  if (origin && !grid.projection.empty())
  {
    tabulate_projection(file, grid, *origin, layer);
    layer.origin = origin;
    return;
  }
  const auto axis_in = [&](const Axis::Unit unit) -> std::size_t
  {
    return std::find_if(grid.axes.begin(), grid.axes.end(),
                        [&](const Axis &axis) { return axis.unit == unit; }) -
           grid.axes.begin();
  };
  std::vector<std::size_t> order{axis_in(Axis::Unit::degrees_east),
                                 axis_in(Axis::Unit::degrees_north)};
  const bool says_so = std::max(order[0], order[1]) < grid.axes.size();
  if (says_so || given == Units::degrees)
    layer.degrees = DataLayer::Degrees::yes;
  else if (seems_geographic(file, grid, origin))
    layer.degrees = DataLayer::Degrees::likely;
  const std::string first = plain_name(grid.axes[0].name);
  if (first == "northing" || (!origin && says_so && order[1] < order[0]))
    grid.warnings.push_back(fmt::format("{}: the arguments follow its axes, so that {} comes "
                                        "first. Write f(y, x) for it, or call the axes y and x.",
                                        file.entry.path, quote(grid.axes[0].name)));
  if ((origin || file.entry.is_overlaid) && grid.axes[0].metres != 0 && grid.axes[0].metres != 1)
    grid.warnings.push_back(file.entry.path +
                            ": its axes are not in metres, and are taken as they are. Scale the "
                            "arguments, or add units(metres) after its name once you have.");
  if (!origin || layer.degrees == DataLayer::Degrees::no)
    return;
  if (grid.axes.size() == 3)
    order.push_back(3 - order[0] - order[1]);
  if (says_so)
    grid.reorder(order);
  if (!fits_the_globe(grid))
    file.fail("its coordinates pass those of the globe. If they are no degrees, add units(metres) "
              "after its name.");
  layer.origin = origin;
  close_seam(grid);
}
} // namespace ridg::internal
