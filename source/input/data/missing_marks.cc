#include <ridg/input/data/missing_marks.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
bool is_far(const double end, const double next, const double other_end)
{
  return std::isfinite(next) && std::abs(end - next) > 3 * std::abs(next - other_end);
}

/// Some are sure at one end of the values, and some only far from the rest.
bool looks_like_a_mark(const double end, const double next, const double other_end)
{
  const auto is_among = [&](const std::vector<double> &marks)
  {
    return std::any_of(marks.begin(), marks.end(),
                       [&](const double mark) { return is_marked(end, mark); });
  };
  if (is_among({-9999, -99999, -999999, -9999.9, -9999.99, -32768, -32767}))
    return true;
  return is_far(end, next, other_end) &&
         ((std::abs(end) >= 1e20 && std::abs(next) < 1e-10 * std::abs(end)) ||
          is_among({-999, -999.9, -999.25, -99, -99.9, -99.99, 99, 999, 999.9, 9999, 99999, 32767,
                    65535}));
}
} // namespace

void apply_missing_marks(const DataFile &file, Grid &grid)
{
  const std::vector<double> &marks = file.entry.no_data;
  // The two least and the two greatest values.
  std::array<double, 2> least{HUGE_VAL, HUGE_VAL};
  std::array<double, 2> negated_most{HUGE_VAL, HUGE_VAL};
  const auto rank = [](std::array<double, 2> &two, const double value)
  {
    if (value < two[1] && value != two[0])
      two = {std::min(value, two[0]), std::max(value, two[0])};
  };
  // A mark may be given as it is stored.
  const auto stored = [&](const double value)
  {
    const double number = (value - grid.packing[1]) / grid.packing[0];
    return grid.packing != std::array{1.0, 0.0} && std::abs(number - std::round(number)) < 1e-6
               ? std::round(number)
               : number;
  };
  for (double &value : grid.values)
  {
    if (std::isinf(value) ||
        std::any_of(marks.begin(), marks.end(),
                    [&](const double mark)
                    { return is_marked(value, mark) || is_marked(stored(value), mark); }))
      value = NAN;
    rank(least, value);
    rank(negated_most, -value);
  }
  for (const auto &[end, next, other_end] : {std::array{least[0], least[1], -negated_most[0]},
                                             {-negated_most[0], -negated_most[1], least[0]}})
    if (!file.entry.has_holes &&
        (looks_like_a_mark(end, next, other_end) ||
         // Packed values may well use their type's whole range.
         (is_far(end, next, other_end) &&
          looks_like_a_mark(stored(end), stored(next), stored(other_end)))))
    {
      const std::size_t first =
          std::find(grid.values.begin(), grid.values.end(), end) - grid.values.begin();
      grid.warnings.push_back(fmt::format(
          "{}{}: {:.8g} looks like the mark of a missing value, but is taken as a value. Add "
          "nodata({:.8g}) after the file's name if it is one, or nodata() if not.",
          file.entry.path, grid.lines.empty() ? "" : fmt::format(":{}", grid.lines[first]), end,
          stored(end)));
      return;
    }
}
} // namespace ridg::internal
