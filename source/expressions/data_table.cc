#include <ridg/expressions/data_table.h>

#include <ridg/numerics/multi_index.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
Index extent_of(const DataTable &table)
{
  Index extent{1, 1, 1};
  for (std::size_t k = 0; k < table.axes.size(); ++k)
    extent[k] = static_cast<int>(table.axes[k].size());
  return extent;
}

/// The interval of an axis that holds a coordinate, and how far into it that lies.
std::pair<int, double> locate(const std::vector<double> &axis, const double coordinate)
{
  const double x = std::clamp(coordinate, axis.front(), axis.back());
  const int last = static_cast<int>(axis.size()) - 2;
  // Most axes are evenly spaced.
  int i = std::min(static_cast<int>((x - axis.front()) / (axis.back() - axis.front()) * (last + 1)),
                   last);
  if (x < axis[i] || x > axis[i + 1])
    i = static_cast<int>(std::upper_bound(axis.begin(), axis.end() - 1, x) - axis.begin()) - 1;
  const double fraction = (x - axis[i]) / (axis[i + 1] - axis[i]);
  // Rounding must not draw in a neighbour, which may be missing.
  return {i, fraction < 1e-12 ? 0 : (fraction > 1 - 1e-12 ? 1 : fraction)};
}

template <typename Visitor>
void for_each_used(const DataTable &table, const std::array<Interval, 3> &arguments,
                   const Visitor &visit)
{
  Index first{};
  Index counts{1, 1, 1};
  for (std::size_t k = 0; k < table.axes.size(); ++k)
  {
    const auto [low, below] =
        locate(table.axes[k], std::isnan(arguments[k].low) ? -HUGE_VAL : arguments[k].low);
    const auto [high, above] =
        locate(table.axes[k], std::isnan(arguments[k].high) ? HUGE_VAL : arguments[k].high);
    first[k] = low + (below == 1 ? 1 : 0);
    counts[k] = high + (above > 0 ? 2 : 1) - first[k];
  }
  for_each_index(counts, [&](const Index &place) { visit(first + place); });
}
} // namespace

void DataTable::sort_axes()
{
  const Index extent = extent_of(*this);
  for (unsigned int k = 0; k < axes.size(); ++k)
  {
    if (axes[k].front() < axes[k].back())
      continue;
    std::reverse(axes[k].begin(), axes[k].end());
    for_each_index(with(extent, k, extent[k] / 2),
                   [&](const Index &place)
                   {
                     const std::size_t image =
                         flatten(with(place, k, extent[k] - 1 - place[k]), extent);
                     std::swap(values[flatten(place, extent)], values[image]);
                     if (!lines.empty())
                       std::swap(lines[flatten(place, extent)], lines[image]);
                   });
  }
}

double DataTable::at(const std::array<double, 3> &point) const
{
  Index first{};
  Coordinates fractions{};
  for (std::size_t k = 0; k < axes.size(); ++k)
  {
    if (std::isnan(point[k]))
      return point[k];
    std::tie(first[k], fractions[k]) = locate(axes[k], point[k]);
  }
  const Index extent = extent_of(*this);
  double sum = 0;
  for_each_index(cube(axes.size(), 2),
                 [&](const Index &corner)
                 {
                   double weight = 1;
                   for (unsigned int k = 0; k < max_dimension; ++k)
                     weight *= corner[k] == 0 ? 1 - fractions[k] : fractions[k];
                   sum += weight > 0 ? weight * values[flatten(first + corner, extent)] : 0;
                 });
  return sum;
}

Interval DataTable::bounds(const std::array<Interval, 3> &arguments) const
{
  Interval result{HUGE_VAL, -HUGE_VAL};
  for_each_used(*this, arguments,
                [&, extent = extent_of(*this)](const Index &place)
                {
                  result = {std::fmin(result.low, values[flatten(place, extent)]),
                            std::fmax(result.high, values[flatten(place, extent)])};
                });
  return result.low <= result.high ? result : Interval{-HUGE_VAL, HUGE_VAL};
}

std::string DataTable::find_missing(const std::array<Interval, 3> &arguments) const
{
  std::string text;
  for_each_used(*this, arguments,
                [&, extent = extent_of(*this)](const Index &place)
                {
                  if (!text.empty() || !std::isnan(values[flatten(place, extent)]))
                    return;
                  std::vector<double> point(axes.size());
                  for (std::size_t k = 0; k < axes.size(); ++k)
                    point[k] = axes[k][place[k]];
                  text = fmt::format(
                      "{}: the value at ({:.8g}) is missing",
                      lines.empty() ? "" : fmt::format(":{}", lines[flatten(place, extent)]),
                      fmt::join(point, ", "));
                });
  return text;
}

DataFunction::DataFunction(std::string given_name, std::string given_path, DataTable given,
                           const std::uint32_t checksum)
    : name(std::move(given_name)), path(std::move(given_path)), table(std::move(given)),
      checksum(checksum), operation{name.c_str(), static_cast<unsigned int>(table.axes.size()),
                                    [this](const Vec *a, const Vec *b, const Vec *c, Vec *result,
                                           const unsigned int count)
                                    {
                                      for (std::size_t i = 0; i < std::size_t{count} * n_lanes; ++i)
                                        as_doubles(result)[i] = table.at(
                                            {as_doubles(a)[i], as_doubles(b)[i], as_doubles(c)[i]});
                                    },
                                    nullptr, this}
{
}
} // namespace ridg::internal
