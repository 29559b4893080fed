#include <ridg/expressions/data_layer.h>

#include <boost/geometry/formulas/vincenty_direct.hpp>
#include <boost/geometry/srs/spheroid.hpp>

#include <algorithm>

namespace ridg::internal
{
namespace
{
constexpr double radians_per_degree = M_PI / 180;

Place place_on_earth(const Place &origin, const double east, const double north)
{
  const boost::geometry::srs::spheroid<double> wgs_84;
  const auto end = boost::geometry::formula::vincenty_direct<double>::apply(
      origin[0] * radians_per_degree, origin[1] * radians_per_degree, std::hypot(east, north),
      std::atan2(east, north), wgs_84);
  return {end.lon2 / radians_per_degree, end.lat2 / radians_per_degree};
}

/// Roughly, which serves to compare layers.
double argument_per_unit(const DataLayer &layer, const std::size_t k)
{
  if (!layer.origin || k > 1)
    return 1;
  if (!layer.map.empty())
    return layer.metres_per_unit;
  return metres_per_degree * (k == 0 ? std::cos((*layer.origin)[1] * radians_per_degree) : 1);
}
} // namespace

Coordinates DataLayer::place(Coordinates point) const
{
  if (!origin)
    return point;
  if (!map.empty())
    return {map[0].at(point), map[1].at(point), point[2]};
  const auto [longitude, latitude] = place_on_earth(*origin, point[0], point[1]);
  // Files count longitudes from -180 or from 0.
  const double middle = (table.axes[0].front() + table.axes[0].back()) / 2;
  return {middle + std::remainder(longitude - middle, 360.0), latitude, point[2]};
}

Reach DataLayer::place(const Reach &reach) const
{
  if (!origin)
    return reach;
  if (!std::isfinite(reach[0].high - reach[0].low + reach[1].high - reach[1].low))
    return {{{-HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, HUGE_VAL}, reach[2]}};
  // A parallel bends most where it crosses the origin's meridian.
  Reach result{{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}, reach[2]}};
  for (const double x : {reach[0].low, std::clamp(0.0, reach[0].low, reach[0].high), reach[0].high})
    for (const double y : {reach[1].low, reach[1].high})
    {
      const Coordinates own = place(Coordinates{x, y, 0});
      for (const unsigned int k : {0, 1})
        result[k] = {std::min(result[k].low, own[k]), std::max(result[k].high, own[k])};
    }
  return result;
}

double DataLayer::distance(const Reach &own) const
{
  double square = 0;
  for (std::size_t k = 0; k < table.axes.size(); ++k)
  {
    const double gap =
        std::max(table.axes[k].front() - own[k].high, own[k].low - table.axes[k].back()) -
        margins[k];
    square += gap > 0 ? std::pow(gap * argument_per_unit(*this, k), 2) : 0;
  }
  return std::sqrt(square);
}

double DataLayer::cell_volume() const
{
  double product = 1;
  for (std::size_t k = 0; k < table.axes.size(); ++k)
    product *= argument_per_unit(*this, k) * (table.axes[k].back() - table.axes[k].front()) /
               static_cast<double>(table.axes[k].size() - 1);
  return product;
}
} // namespace ridg::internal
