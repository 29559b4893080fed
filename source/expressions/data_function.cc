#include <ridg/expressions/data_function.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
template <typename Result>
Operation pointwise(const std::string &name, const DataFunction *data,
                    Result (DataFunction::*member)(const Coordinates &) const)
{
  return {name.c_str(), data->arity(),
          [=](const Vec *a, const Vec *b, const Vec *c, Vec *result, const unsigned int count)
          {
            for (std::size_t i = 0; i < std::size_t{count} * n_lanes; ++i)
              as_doubles(result)[i] =
                  (data->*member)({as_doubles(a)[i], as_doubles(b)[i], as_doubles(c)[i]});
          },
          nullptr, data};
}

std::vector<DataLayer> finest_first(std::vector<DataLayer> layers)
{
  // Among equals, the last one lies on top.
  std::reverse(layers.begin(), layers.end());
  const auto coarseness = [](const DataLayer &layer)
  { return std::round(100 * std::log(layer.cell_volume())); };
  std::stable_sort(layers.begin(), layers.end(),
                   [&](const DataLayer &a, const DataLayer &b)
                   { return coarseness(a) < coarseness(b); });
  return layers;
}
} // namespace

DataFunction::DataFunction(std::string given_name, std::vector<DataLayer> given)
    : name(std::move(given_name)), layers(finest_first(std::move(given))),
      operation(pointwise(name, this, &DataFunction::at)), test_name("missing " + name),
      test(pointwise(test_name, this, &DataFunction::is_missing))
{
}

/// The finest that covers the point and has a value there. Where none covers it, the nearest.
std::pair<const DataLayer *, Coordinates> DataFunction::top_at(const Coordinates &point) const
{
  std::pair top{&layers.front(), layers.front().place(point)};
  if (layers.size() == 1)
    return top;
  std::pair least{HUGE_VAL, true};
  for (const DataLayer &layer : layers)
  {
    const Coordinates own = &layer == &layers.front() ? top.second : layer.place(point);
    if (const std::pair misfit{layer.distance(reach_of(own)), layer.table.is_nearest_to_hole(own)};
        misfit < least)
    {
      least = misfit;
      top = {&layer, own};
    }
    if (least == std::pair{0.0, false})
      break;
  }
  return top;
}

double DataFunction::at(const Coordinates &point) const
{
  const auto [layer, own] = top_at(point);
  return layer->table.at(own);
}

double DataFunction::strictly_at(const Coordinates &point) const
{
  const auto [layer, own] = top_at(point);
  const bool is_spoilt = layers.size() > 1
                             ? layer->table.is_nearest_to_hole(own)
                             : layer->table.holes_in(reach_of(own)) != DataTable::Holes::none;
  return is_spoilt ? NAN : layer->table.at(own);
}

bool DataFunction::is_missing(const Coordinates &point) const
{
  const auto [layer, own] = top_at(point);
  return layer->table.is_nearest_to_hole(own);
}

Interval DataFunction::bounds(const Reach &reach) const
{
  Interval result{HUGE_VAL, -HUGE_VAL};
  for (const DataLayer &layer : layers)
  {
    const Interval own = layer.table.bounds(layer.place(reach));
    result = {std::min(result.low, own.low), std::max(result.high, own.high)};
  }
  return result;
}

Interval DataFunction::bounds_on_missing(const Reach &reach) const
{
  if (std::all_of(reach.begin(), reach.end(),
                  [](const Interval &range) { return range.low == range.high; }))
  {
    const double truth = is_missing({reach[0].low, reach[1].low, reach[2].low}) ? 1 : 0;
    return {truth, truth};
  }
  Interval result{1, 0};
  for (const DataLayer &layer : layers)
  {
    const DataTable::Holes holes = layer.table.holes_in(layer.place(reach));
    result = {holes == DataTable::Holes::all ? result.low : 0,
              holes == DataTable::Holes::none ? result.high : 1};
  }
  return result;
}
} // namespace ridg::internal
