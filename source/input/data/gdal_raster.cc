#include <ridg/input/data/gdal_raster.h>

#include <ridg/base/text.h>
#include <ridg/input/data/gdal.h>

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace ridg::internal
{
namespace
{
// From gdal.h.
constexpr unsigned int open_raster_verbosely = 0x02U | 0x40U;
constexpr int gdal_byte = 1;
constexpr int gdal_double = 7;
constexpr int all_valid = 1;

void *find_band(const DataFile &file, void *raster)
{
  const std::string &wanted = file.entry.column;
  const int count = gdal().call<int>("GDALGetRasterCount", raster);
  if (count == 0)
    file.fail("it holds several rasters, or none. Save one alone, with gdal_translate.");
  for (int number = 1; number <= count; ++number)
  {
    void *const band = gdal().call<void *>("GDALGetRasterBand", raster, number);
    if (wanted.empty() ? count == 1
                       : wanted == std::to_string(number) ||
                             comparable(wanted) ==
                                 comparable(gdal().call<const char *>("GDALGetDescription", band)))
      return band;
  }
  file.fail(fmt::format("it has {} band(s). Give the number of one after a ':', from 1.", count));
}

template <typename Value>
std::vector<Value> read_band(const DataFile &file, void *band, const Index &extent, const int type)
{
  std::vector<Value> values(volume(extent));
  if (gdal().call<int>("GDALRasterIO", band, 0, 0, 0, extent[0], extent[1],
                       static_cast<void *>(values.data()), extent[0], extent[1], type, 0, 0) != 0)
    file.fail(
        fmt::format("GDAL cannot read it: {}. Check that the file is whole.", last_gdal_error()));
  return values;
}

std::array<double, 2> band_packing(void *band)
{
  int *const none = nullptr;
  return {gdal().call<double>("GDALGetRasterScale", band, none),
          gdal().call<double>("GDALGetRasterOffset", band, none)};
}

std::vector<double> band_values(const DataFile &file, void *band, const Index &extent)
{
  if (gdal().call<int>("GDALDataTypeIsComplex", gdal().call<int>("GDALGetRasterDataType", band)) !=
      0)
    file.fail("it holds complex numbers. Save their real part, or their size.");
  // By default the cache would keep a second copy.
  gdal().call<void>("GDALSetCacheMax64",
                    std::max<std::int64_t>(1 << 20, 4 * static_cast<std::int64_t>(volume(extent))));
  std::vector<double> values = read_band<double>(file, band, extent, gdal_double);
  const auto [scale, offset] = band_packing(band);
  const char *const pixel =
      gdal().call<const char *>("GDALGetMetadataItem", band, "PIXELTYPE", "IMAGE_STRUCTURE");
  const bool is_signed_byte = pixel != nullptr && std::string(pixel) == "SIGNEDBYTE";
  int has_mark = 0;
  const double mark = gdal().call<double>("GDALGetRasterNoDataValue", band, &has_mark);
  for (double &value : values)
  {
    value -= is_signed_byte && value > 127 ? 256 : 0;
    value = has_mark != 0 && is_marked(value, mark) ? NAN : value * scale + offset;
  }
  if (gdal().call<int>("GDALGetMaskFlags", band) == all_valid)
    return values;
  const std::vector<unsigned char> mask = read_band<unsigned char>(
      file, gdal().call<void *>("GDALGetMaskBand", band), extent, gdal_byte);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = mask[i] == 0 ? NAN : values[i];
  return values;
}
} // namespace

std::optional<Grid> read_gdal_raster(const DataFile &file)
{
  const char *const *const none = nullptr;
  const char *const path = file.readable.c_str();
  const std::shared_ptr<void> raster =
      gdal_object(gdal().call<void *>("GDALOpenEx", path, open_raster_verbosely, none, none, none),
                  "GDALClose");
  if (const std::string error = last_gdal_error();
      !raster && error.find("not recognized") == std::string::npos &&
      gdal().call<void *>("GDALIdentifyDriver", path, none) != nullptr)
    file.fail(fmt::format("GDAL cannot read it: {}. Check that the file is whole.", error));
  if (!raster)
    return std::nullopt;
  void *const band = find_band(file, raster.get());
  const Index extent{gdal().call<int>("GDALGetRasterXSize", raster.get()),
                     gdal().call<int>("GDALGetRasterYSize", raster.get()), 1};
  if (std::min(extent[0], extent[1]) < 2)
    file.fail("a raster needs two rows and two columns at least.");
  file.require_room(1.0 * extent[0] * extent[1]);

  // The corner's x, the change of x per column and per row, and then the same for y.
  std::array<double, 6> transform{};
  const bool is_placed =
      gdal().call<int>("GDALGetGeoTransform", raster.get(), transform.data()) == 0;
  if (is_placed && file.entry.extent.empty() &&
      (std::abs(transform[2] * extent[1] / transform[1]) > 1e-3 ||
       std::abs(transform[4] * extent[0] / transform[5]) > 1e-3))
    file.fail("its rows are rotated against its coordinates. Turn it north up, with gdalwarp.");
  Grid grid;
  for (const unsigned int k : {0, 1})
  {
    const double step = transform[1 + 4 * k];
    Axis &axis = grid.axes.emplace_back("", extent[k], transform[3 * k] + step / 2, step);
    axis.margin = std::abs(step) / 2;
    axis.has_coordinates = is_placed && axis.is_monotone();
  }
  grid.values = band_values(file, band, extent);
  grid.packing = band_packing(band);
  if (const char *const system = gdal().call<const char *>("GDALGetProjectionRef", raster.get()))
    grid.set_reference_system(system);
  return grid;
}
} // namespace ridg::internal
