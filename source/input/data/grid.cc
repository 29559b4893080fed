#include <ridg/input/data/grid.h>

#include <ridg/base/text.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace ridg::internal
{
namespace
{
bool starts_with_one_of(const std::string &text, const std::vector<const char *> &starts)
{
  return std::any_of(starts.begin(), starts.end(),
                     [&](const char *start) { return text.rfind(start, 0) == 0; });
}

template <typename Value>
std::vector<Value> transposed(const std::vector<Value> &values, const Index &stored,
                              const std::vector<std::size_t> &order)
{
  Index extent{1, 1, 1};
  for (std::size_t k = 0; k < order.size(); ++k)
    extent[k] = stored[order[k]];
  std::vector<Value> result;
  result.reserve(values.size());
  for_each_index(values.empty() ? Index{} : extent,
                 [&](const Index &place)
                 {
                   Index source{};
                   for (std::size_t k = 0; k < order.size(); ++k)
                     source[order[k]] = place[k];
                   result.push_back(values[flatten(source, stored)]);
                 });
  return result;
}
} // namespace

Axis::Axis(std::string given) : name(std::move(given))
{
  static const std::map<std::string, Role> roles{
      {"x", Role::x}, {"lon", Role::x}, {"longitude", Role::x},
      {"y", Role::y}, {"lat", Role::y}, {"latitude", Role::y},
      {"z", Role::z}, {"t", Role::t},   {"time", Role::t}};
  const std::string plain = plain_name(name);
  if (roles.count(plain) > 0)
    role = roles.at(plain);
  if (plain == "lon" || plain == "long" || plain == "lng" || plain == "longitude")
    unit = Unit::degrees_east;
  if (plain == "lat" || plain == "latitude")
    unit = Unit::degrees_north;
  const std::size_t open = name.find_first_of("([");
  if (open != std::string::npos)
    set_unit(name.substr(open + 1, name.find_first_of(")]", open) - open - 1));
  else if (starts_with_one_of(plain, {"hour", "minute"}) || plain == "days")
    set_unit(name);
  else if (const std::size_t bar = name.find_first_of("_/ ");
           bar != std::string::npos && Axis(name.substr(0, bar)).role == Role::t)
    set_unit(name.substr(bar + 1));
}

Axis::Axis(std::string name, const std::size_t count, const double first, const double step)
    : name(std::move(name)), points(count)
{
  for (std::size_t i = 0; i < count; ++i)
    points[i] = first + step * static_cast<double>(i);
}

void Axis::set_unit(const std::string &text)
{
  static const std::map<std::string, double> times{{"nanosecond", 1e-9},
                                                   {"ns", 1e-9},
                                                   {"microsecond", 1e-6},
                                                   {"us", 1e-6},
                                                   {"millisecond", 1e-3},
                                                   {"ms", 1e-3},
                                                   {"msec", 1e-3},
                                                   {"s", 1},
                                                   {"sec", 1},
                                                   {"second", 1},
                                                   {"min", 60},
                                                   {"minute", 60},
                                                   {"h", 3600},
                                                   {"hr", 3600},
                                                   {"hour", 3600},
                                                   {"d", seconds_per_day},
                                                   {"day", seconds_per_day},
                                                   {"week", 7 * seconds_per_day},
                                                   {"month", NAN},
                                                   {"year", NAN}};
  if (const std::vector<std::string> words = split(trim(text), ' ');
      words.size() > 2 && comparable(words[1]) == "since")
  {
    role = Role::t;
    seconds = NAN;
    time_unit = text;
    epoch = parse_date(trim(join({words.begin() + 2, words.end()}, " ")), true);
    if (epoch)
    {
      time_unit = words[0];
      set_unit(words[0]);
    }
    return;
  }
  const std::string word = comparable(text);
  const std::string singular =
      word.size() > 2 && word.back() == 's' ? word.substr(0, word.size() - 1) : word;
  if (times.count(singular) > 0)
  {
    time_unit = trim(text);
    seconds = times.at(singular);
  }
  else if (word == "m" || word == "km" || word == "ft" ||
           starts_with_one_of(word, {"meter", "metre", "kilomet"}))
  {
    unit = Unit::length;
    metres = word[0] == 'k' ? 1000 : (word == "ft" ? 0.3048 : 1);
  }
  else if (starts_with_one_of(word, {"degreee", "degreese", "dege", "°e"}) ||
           (role == Role::x && starts_with_one_of(word, {"deg", "°"})))
    unit = Unit::degrees_east;
  else if (starts_with_one_of(word, {"degreen", "degreesn", "degn", "°n"}) ||
           (role == Role::y && starts_with_one_of(word, {"deg", "°"})))
    unit = Unit::degrees_north;
}

bool Axis::is_monotone() const
{
  const double sign = points.back() > points.front() ? 1 : -1;
  return std::isfinite(points.back() - points.front()) &&
         std::adjacent_find(points.begin(), points.end(),
                            [&](const double a, const double b)
                            { return !(sign * (b - a) > 0); }) == points.end();
}

Index Grid::extent() const
{
  Index result{1, 1, 1};
  for (std::size_t k = 0; k < axes.size(); ++k)
    result[k] = static_cast<int>(axes[k].points.size());
  return result;
}

void Grid::reorder(const std::vector<std::size_t> &order)
{
  if (std::is_sorted(order.begin(), order.end()))
    return;
  values = transposed(values, extent(), order);
  lines = transposed(lines, extent(), order);
  std::vector<Axis> stored = std::move(axes);
  axes.resize(order.size());
  for (std::size_t k = 0; k < order.size(); ++k)
    axes[k] = std::move(stored[order[k]]);
}

void Grid::order_by_roles()
{
  if (std::any_of(axes.begin(), axes.end(),
                  [](const Axis &axis) { return axis.role == Axis::Role::unknown; }))
    return;
  std::vector<std::size_t> order(axes.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](const std::size_t a, const std::size_t b)
                   { return axes[a].role < axes[b].role; });
  reorder(order);
}

void Grid::make_axes_rise()
{
  const Index counts = extent();
  for (unsigned int k = 0; k < axes.size(); ++k)
  {
    std::vector<double> &points = axes[k].points;
    if (points.front() < points.back())
      continue;
    std::reverse(points.begin(), points.end());
    for_each_index(with(counts, k, counts[k] / 2),
                   [&](const Index &place)
                   {
                     const std::size_t image =
                         flatten(with(place, k, counts[k] - 1 - place[k]), counts);
                     std::swap(values[flatten(place, counts)], values[image]);
                     if (!lines.empty())
                       std::swap(lines[flatten(place, counts)], lines[image]);
                   });
  }
}

void Grid::set_reference_system(const std::string &text)
{
  const auto has = [&](const char *word) { return text.find(word) != std::string::npos; };
  if (axes.size() < 2)
    return;
  if (has("PROJCS") || has("PROJCRS"))
  {
    projection = text;
    axes[0].unit = axes[1].unit = Axis::Unit::length;
  }
  else if ((has("GEOGC") || has("GEOGRAPHIC")) && axes[0].unit == Axis::Unit::unknown)
  {
    axes[0].unit = Axis::Unit::degrees_east;
    axes[1].unit = Axis::Unit::degrees_north;
  }
  // Datums on the ellipsoid GRS 80 are within metres of WGS 84, and older ones off by hundreds.
  if (has("GEOGCS") && !has("PROJCS") && !has("WGS_1984") && !has("WGS 84") && !has("GRS") &&
      std::abs(axes[0].points.back() - axes[0].points.front()) < 30)
    projection = text;
}

std::string plain_name(const std::string &name)
{
  return comparable(name.substr(0, name.find_first_of("([")));
}

bool is_marked(const double value, const double mark)
{
  // Huge marks are often printed with few digits.
  if (std::abs(mark) > 1e30)
    return std::abs(value / mark - 1) < 1e-5;
  return value == mark || value == static_cast<float>(mark) ||
         (std::abs(value) < 1e30 && static_cast<float>(value) == mark && mark != std::round(mark));
}
} // namespace ridg::internal
