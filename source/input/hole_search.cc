#include <ridg/input/hole_search.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// In intervals of a table. A hole this close to a guard counts as behind it.
constexpr double finest_span = 0.25;
/// Enough for 2^-20 of each of four variables.
constexpr unsigned int deepest_part = 80;

double middle_of(const Interval &range)
{
  return (range.low + range.high) / 2;
}

/// As 0 or 1.
Interval truth_of(const Expressions &condition, const std::vector<Interval> &variables,
                  const AssumedHole &hole)
{
  Interval value{};
  condition.enclose(variables.data(), &value, hole);
  return {value.low > 0 || value.high < 0 ? 1.0 : 0.0,
          value.low == 0 && value.high == 0 ? 0.0 : 1.0};
}
} // namespace

HoleSearch::HoleSearch(const DataUse &use, const Box &box, const Expressions &solid)
    : use(use), box(box), solid(solid)
{
}

std::optional<HoleSearch::Hole> HoleSearch::find(const std::vector<Interval> &variables)
{
  Part part = whole = variables;
  return search(part, 0);
}

Reach HoleSearch::reach_in(const Part &part) const
{
  Reach reach{};
  use.arguments.enclose(part.data(), reach.data());
  return reach;
}

bool HoleSearch::may_take_a_hole(const Reach &reach) const
{
  bool may = false;
  for (const DataLayer &layer : use.data->layers)
  {
    Reach low = layer.place(reach);
    const bool is_whole = layer.table.holes_in(low) == DataTable::Holes::none;
    Reach high = low;
    for (unsigned int k = 0; k < max_dimension; ++k)
    {
      low[k].high = low[k].low;
      high[k].low = high[k].high;
    }
    if (is_whole && layer.distance(low) + layer.distance(high) == 0)
      return false;
    may = may || !is_whole;
  }
  return may;
}

/// Only the places where the data is missing matter. So missing() is true of these very arguments.
Interval HoleSearch::is_used_in(const Part &part, const Reach &reach) const
{
  const AssumedHole hole{use.data, reach};
  const Interval is_open = truth_of(use.condition, part, hole);
  const Interval is_solid =
      solid.empty() || is_open.high == 0 ? Interval{0, 0} : truth_of(solid, part, hole);
  return {is_open.low * (1 - is_solid.high), is_open.high * (1 - is_solid.low)};
}

/// The one that alone spans the most of the data, or of the cells where a guard is in doubt.
std::optional<unsigned int> HoleSearch::variable_to_split(const Part &part,
                                                          const bool is_surely_used) const
{
  std::optional<unsigned int> best;
  double most = finest_span;
  for (unsigned int v = 0; v < n_position_rows; ++v)
  {
    const double width = part[v].high - part[v].low;
    double span = 0;
    if (width > 0 && !is_surely_used && (use.condition.depends_on(v) || solid.depends_on(v)))
      span = finest_span * width /
             (v == time_row ? (whole[v].high - whole[v].low) / 1024 : box.cell_size(v));
    if (width > 0x1p-20 * (whole[v].high - whole[v].low) && use.arguments.depends_on(v))
    {
      Part line = part;
      for (unsigned int other = 0; other < n_position_rows; ++other)
        line[other] =
            other == v ? part[v] : Interval{middle_of(part[other]), middle_of(part[other])};
      const Reach reach = reach_in(line);
      for (const DataLayer &layer : use.data->layers)
        span = std::max(span, layer.table.span(layer.place(reach)));
    }
    if (span > most)
    {
      most = span;
      best = v;
    }
  }
  return best;
}

/// A guard on the state stays in doubt, and so counts as open.
bool HoleSearch::is_used_at_all_corners(const Part &part) const
{
  for (unsigned int corner = 0; corner < 1U << n_position_rows; ++corner)
  {
    Part point = part;
    for (unsigned int v = 0; v < n_position_rows; ++v)
      point[v].low = point[v].high = (corner >> v & 1U) == 0 ? part[v].low : part[v].high;
    if (is_used_in(point, reach_in(point)).high == 0)
      return false;
    Index cell{};
    for (unsigned int k = 0; k < box.dim; ++k)
      cell[k] = std::min(static_cast<int>((point[k].low - box.lower[k]) / box.cell_size(k)),
                         box.cells[k] - 1);
    if (!solid.empty() && std::abs(solid.at(box.centre(cell)).front()) > 0)
      return false;
  }
  return true;
}

/// Among the layers that cover the reach, or else the nearest ones, each must have a hole.
std::optional<HoleSearch::Hole> HoleSearch::hole_in(const Reach &reach) const
{
  const Reach all = reach_in(whole);
  double least = HUGE_VAL;
  for (const DataLayer &layer : use.data->layers)
    least = std::min(least, layer.distance(layer.place(reach)));
  std::optional<Hole> found;
  for (const DataLayer &layer : use.data->layers)
    if (const Reach own = layer.place(reach); layer.distance(own) <= least)
    {
      const std::optional<Index> place = layer.table.find_hole(own, layer.place(all));
      if (!place)
        return std::nullopt;
      found = {&layer, *place};
    }
  return found;
}

std::optional<HoleSearch::Hole> HoleSearch::search(Part &part, const unsigned int depth)
{
  const Reach reach = reach_in(part);
  if (++n_parts > most_parts || !may_take_a_hole(reach))
    return std::nullopt;
  const Interval is_used = is_used_in(part, reach);
  if (is_used.high == 0)
    return std::nullopt;
  const std::optional<unsigned int> v =
      depth < deepest_part ? variable_to_split(part, is_used.low > 0) : std::nullopt;
  if (!v)
  {
    const std::optional<Hole> hole = hole_in(reach);
    return hole && is_used_at_all_corners(part) ? hole : std::nullopt;
  }
  const Interval range = part[*v];
  std::optional<Hole> hole;
  for (const Interval half :
       {Interval{range.low, middle_of(range)}, {middle_of(range), range.high}})
    if (!hole)
    {
      part[*v] = half;
      hole = search(part, depth + 1);
    }
  part[*v] = range;
  return hole;
}
} // namespace ridg::internal
