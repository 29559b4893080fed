#include <ridg/input/data/gdal_projection.h>

#include <ridg/input/data/gdal.h>

#include <fmt/format.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
using Plane = std::array<std::vector<double>, 2>;

/// All pairs of the points of two axes, the first fastest.
Plane pairs_of(const Plane &axes)
{
  Plane points;
  for (const double y : axes[1])
    for (const double x : axes[0])
    {
      points[0].push_back(x);
      points[1].push_back(y);
    }
  return points;
}

/// Evenly over the range of some coordinates, and a `margin` of its length beyond each end.
Plane axes_over(const Plane &points, const double margin)
{
  // Over 1,000 km, interpolation then errs by centimetres.
  const std::size_t count = 257;
  Plane axes;
  for (const unsigned int k : {0, 1})
  {
    const auto [low, high] = std::minmax_element(points[k].begin(), points[k].end());
    const double length = *high - *low;
    axes[k] =
        Axis("", count, *low - margin * length, (1 + 2 * margin) * length / (count - 1)).points;
  }
  return axes;
}

Plane transformed(const DataFile &file, Plane points, void *from, void *to)
{
  const std::shared_ptr<void> transformation =
      gdal_object(gdal().call<void *>("OCTNewCoordinateTransformation", from, to),
                  "OCTDestroyCoordinateTransformation");
  const auto is_finite = [](const double value) { return std::isfinite(value); };
  if (!transformation ||
      gdal().call<int>("OCTTransform", transformation.get(), static_cast<int>(points[0].size()),
                       points[0].data(), points[1].data(), static_cast<double *>(nullptr)) == 0 ||
      !std::all_of(points[0].begin(), points[0].end(), is_finite))
    file.fail(fmt::format("GDAL cannot relate its projection to Mesh/Origin: {}. Warp it to "
                          "longitude and latitude, with gdalwarp.",
                          last_gdal_error()));
  return points;
}

std::shared_ptr<void> reference_system(const DataFile &file, const std::string &text)
{
  void *handle = nullptr;
  if (text.rfind("NETCDF:", 0) != 0)
    handle = gdal().call<void *>("OSRNewSpatialReference", text.c_str());
  else if (const std::shared_ptr<void> raster =
               gdal_object(gdal().call<void *>("GDALOpen", text.c_str(), 0), "GDALClose"))
    if (void *const borrowed = gdal().call<void *>("GDALGetSpatialRef", raster.get()))
      handle = gdal().call<void *>("OSRClone", borrowed);
  std::shared_ptr<void> system = gdal_object(handle, "OSRDestroySpatialReference");
  if (!system)
    file.fail("GDAL does not know its projection. Warp it to longitude and latitude, or add "
              "units(metres) after the name to take its coordinates as they are.");
  const int easting_first = 0;
  gdal().call<void>("OSRSetAxisMappingStrategy", system.get(), easting_first);
  return system;
}
} // namespace

void tabulate_projection(const DataFile &file, const Grid &grid, const Place &origin,
                         DataLayer &layer)
{
  require_gdal(file, "placing its projection at Mesh/Origin");
  const std::shared_ptr<void> own = reference_system(file, grid.projection);
  const std::shared_ptr<void> local = reference_system(file, "");
  gdal().call<int>("OSRSetWellKnownGeogCS", local.get(), "WGS84");
  gdal().call<int>("OSRSetAE", local.get(), origin[1], origin[0], 0.0, 0.0);

  // The axes may be in kilometres where the projection is in metres.
  const bool is_angular = gdal().call<int>("OSRIsGeographic", own.get()) != 0;
  const double unit = is_angular ? metres_per_degree
                                 : gdal().call<double>("OSRGetLinearUnits", own.get(),
                                                       static_cast<char **>(nullptr));
  layer.metres_per_unit =
      is_angular || grid.axes[0].metres == 0 || std::abs(grid.axes[0].metres / unit - 1) < 1e-4
          ? unit
          : grid.axes[0].metres;
  const auto scaled = [](Plane points, const double factor)
  {
    for (std::vector<double> &values : points)
      for (double &value : values)
        value *= factor;
    return points;
  };
  const Plane covered =
      transformed(file,
                  scaled(pairs_of(axes_over({grid.axes[0].points, grid.axes[1].points}, 0)),
                         layer.metres_per_unit / unit),
                  own.get(), local.get());
  // The margin lies beyond even a grid of two cells.
  const Plane axes = axes_over(covered, 0.05 + 1.0 / std::min(grid.extent()[0], grid.extent()[1]));
  Plane images = scaled(transformed(file, pairs_of(axes), local.get(), own.get()),
                        unit / layer.metres_per_unit);
  const double middle = (grid.axes[0].points.front() + grid.axes[0].points.back()) / 2;
  for (double &first : images[0])
    first = is_angular ? middle + std::remainder(first - middle, 360.0) : first;
  layer.map = {DataTable({axes[0], axes[1]}, std::move(images[0])),
               DataTable({axes[0], axes[1]}, std::move(images[1]))};
}
} // namespace ridg::internal
