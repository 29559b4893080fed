#include <ridg/expressions/data_table.h>

#include <algorithm>
#include <cstdint>

namespace ridg::internal
{
namespace
{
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

/// The same as one number. NaN is taken as `otherwise`.
double position_on(const std::vector<double> &axis, const double coordinate, const double otherwise)
{
  const auto [interval, fraction] = locate(axis, std::isnan(coordinate) ? otherwise : coordinate);
  return interval + fraction;
}

/// The first point, in a box of them, that `is_found`.
template <typename Test>
std::optional<Index> find_point(const Index &first, const Index &last, const Test &is_found)
{
  for (Index place = first; place[2] <= last[2]; ++place[2])
    for (place[1] = first[1]; place[1] <= last[1]; ++place[1])
      for (place[0] = first[0]; place[0] <= last[0]; ++place[0])
        if (is_found(place))
          return place;
  return std::nullopt;
}

/// The first and the last point. Those outside the `part` count only beyond an end that it shares
/// with the `whole`.
std::array<Index, 2> points_used(const DataTable &table, const Reach &part, const Reach &whole)
{
  std::array<Index, 2> ends{};
  for (std::size_t k = 0; k < table.axes.size(); ++k)
  {
    const double low = position_on(table.axes[k], part[k].low, -HUGE_VAL);
    const double high = position_on(table.axes[k], part[k].high, HUGE_VAL);
    ends[0][k] = static_cast<int>(part[k].low > whole[k].low ? std::ceil(low) : std::floor(low));
    ends[1][k] =
        static_cast<int>(part[k].high < whole[k].high ? std::floor(high) : std::ceil(high));
  }
  return ends;
}

/// Ring by ring, from the points that have values.
void fill_holes(const Index &extent, std::vector<double> &values)
{
  std::vector<std::uint32_t> ring;
  std::vector<std::uint32_t> next;
  const auto spread_from = [&](const std::size_t number)
  {
    const Index place = unflatten(number, extent);
    for (unsigned int face = 0; face < max_faces; ++face)
      if (const Index beside = place + face_offset(face);
          is_within(beside, extent) && std::isnan(values[flatten(beside, extent)]))
      {
        values[flatten(beside, extent)] = values[number];
        next.push_back(flatten(beside, extent));
      }
  };
  std::vector<bool> is_given(values.size());
  std::transform(values.begin(), values.end(), is_given.begin(),
                 [](const double value) { return !std::isnan(value); });
  for (std::size_t number = 0; number < values.size(); ++number)
    if (is_given[number])
      spread_from(number);
  if (next.empty())
    std::fill(values.begin(), values.end(), 0.0);
  while (!next.empty())
  {
    ring.swap(next);
    next.clear();
    std::for_each(ring.begin(), ring.end(), spread_from);
  }
}

template <typename Value>
std::shared_ptr<const Value> owning_pointer(std::vector<Value> values)
{
  const auto owner = std::make_shared<std::vector<Value>>(std::move(values));
  return {owner, owner->data()};
}
} // namespace

DataTable::DataTable(std::vector<std::vector<double>> axes, std::vector<double> given)
    : axes(std::move(axes))
{
  const auto is_missing = [](const double value) { return std::isnan(value); };
  if (std::any_of(given.begin(), given.end(), is_missing))
  {
    std::vector<char> flags(given.size());
    std::transform(given.begin(), given.end(), flags.begin(), is_missing);
    is_hole = owning_pointer(std::move(flags));
    fill_holes(extent(), given);
  }
  values = owning_pointer(std::move(given));
}

Index DataTable::extent() const
{
  Index result{1, 1, 1};
  for (std::size_t k = 0; k < axes.size(); ++k)
    result[k] = static_cast<int>(axes[k].size());
  return result;
}

double DataTable::at(const Coordinates &point) const
{
  Index first{};
  Coordinates fractions{};
  for (std::size_t k = 0; k < axes.size(); ++k)
  {
    if (std::isnan(point[k]))
      return point[k];
    std::tie(first[k], fractions[k]) = locate(axes[k], point[k]);
  }
  double sum = 0;
  for_each_index(cube(axes.size(), 2),
                 [&, counts = extent()](const Index &corner)
                 {
                   double weight = 1;
                   for (unsigned int k = 0; k < max_dimension; ++k)
                     weight *= corner[k] == 0 ? 1 - fractions[k] : fractions[k];
                   sum += weight > 0 ? weight * values.get()[flatten(first + corner, counts)] : 0;
                 });
  return sum;
}

Interval DataTable::bounds(const Reach &reach) const
{
  const auto [first, last] = points_used(*this, reach, reach);
  Interval result{HUGE_VAL, -HUGE_VAL};
  for_each_index(last - first + Index{1, 1, 1},
                 [&, &start = first, counts = extent()](const Index &offset)
                 {
                   const double value = values.get()[flatten(start + offset, counts)];
                   result = {std::min(result.low, value), std::max(result.high, value)};
                 });
  return result.low <= result.high ? result : Interval{-HUGE_VAL, HUGE_VAL};
}

bool DataTable::is_nearest_to_hole(const Coordinates &point) const
{
  Index nearest{};
  for (std::size_t k = 0; k < axes.size() && is_hole; ++k)
    nearest[k] = static_cast<int>(std::lround(position_on(axes[k], point[k], 0)));
  return is_hole && is_hole.get()[flatten(nearest, extent())] != 0;
}

DataTable::Holes DataTable::holes_in(const Reach &reach) const
{
  if (!is_hole)
    return Holes::none;
  const auto [first, last] = points_used(*this, reach, reach);
  const Index counts = extent();
  const char at_first = is_hole.get()[flatten(first, counts)];
  if (find_point(first, last,
                 [&](const Index &place)
                 { return is_hole.get()[flatten(place, counts)] != at_first; }))
    return Holes::some;
  return at_first != 0 ? Holes::all : Holes::none;
}

std::optional<Index> DataTable::find_hole(const Reach &part, const Reach &whole) const
{
  const Holes holes = holes_in(part);
  if (holes == Holes::none)
    return std::nullopt;
  const auto [first, last] = points_used(*this, part, holes == Holes::all ? part : whole);
  return find_point(first, last,
                    [&, counts = extent()](const Index &place)
                    { return is_hole.get()[flatten(place, counts)] != 0; });
}

double DataTable::span(const Reach &reach) const
{
  double most = 0;
  for (std::size_t k = 0; k < axes.size(); ++k)
    most = std::max(most, position_on(axes[k], reach[k].high, HUGE_VAL) -
                              position_on(axes[k], reach[k].low, -HUGE_VAL));
  return most;
}
} // namespace ridg::internal
