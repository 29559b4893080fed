#include <ridg/input/data/formats.h>

#include <ridg/input/data/column_table.h>
#include <ridg/input/data/esri_grid.h>
#include <ridg/input/data/gdal.h>
#include <ridg/input/data/gdal_raster.h>
#include <ridg/input/data/geoclaw_topo.h>
#include <ridg/input/data/netcdf_grid.h>
#include <ridg/input/data/numpy_array.h>
#include <ridg/input/data/segy_model.h>
#include <ridg/input/data/text_lines.h>
#include <ridg/input/data/text_matrix.h>

#include <set>

namespace ridg::internal
{
namespace
{
/// What a binary file is, and what to do with it. Empty if that is not known.
std::string known_non_raster(const DataFile &file)
{
  static const std::vector<std::pair<std::string_view, const char *>> kinds{
      {"PK\x03\x04",
       "a ZIP archive, such as a workbook or an .npz file. Unpack it, or save it as CSV or .npy."},
      {"\xD0\xCF\x11\xE0", "an Excel workbook. Save it as CSV."},
      {"%PDF", "a PDF document. Save the numbers as CSV."},
      {"MATLAB", "a MATLAB file. Save it as CSV or netCDF."},
      {"PAR1", "a Parquet file. Save it as CSV."},
      {"BZh9", "packed with bzip2. Unpack it, or use gzip."},
      {"\xFD"
       "7zXZ",
       "packed with xz. Unpack it, or use gzip."},
      {"\x28\xB5\x2F\xFD", "packed with zstd. Unpack it, or use gzip."},
      {"version https://git-lfs", "a pointer of Git LFS, and not the data. Run 'git lfs pull'."},
      {"<!DOCTYPE html", "a web page, and not the data. Download it again."}};
  for (const auto &[signature, description] : kinds)
    if (file.starts_with(signature))
      return description;
  return file.head.size() > 262 && file.head.compare(257, 5, "ustar") == 0
             ? "a tar archive. Unpack it."
             : "";
}

Grid read_through_gdal(const DataFile &file)
{
  const bool is_tiff = file.starts_with("II*") || file.starts_with("II+") ||
                       (file.starts_with("MM") && file.head.size() > 2 && file.head[2] == 0);
  const std::string kind =
      file.is_folder ? "a folder" : (is_text(file) ? "a text" : "a binary file");
  require_gdal(file, is_tiff
                         ? "this is a GeoTIFF, which"
                         : "this is " + kind + " of no format that ridg reads itself. A raster");
  if (std::optional<Grid> grid = read_gdal_raster(file))
    return std::move(*grid);
  file.fail("this is " + kind +
            " of an unknown format. ridg reads tables in text, netCDF, .npy, SEG-Y and the rasters "
            "of GDAL. Save it as one of those.");
}

/// Those that their content does not show to be rasters.
bool is_for_gdal(const DataFile &file)
{
  static const std::set<std::string> raw{".bil", ".bip", ".bsq", ".flt",  ".hgt", ".bag",
                                         ".kea", ".ers", ".gxf", ".zmap", ".vrt"};
  const bool is_usgs_dem =
      file.extension == ".dem" && file.head.size() > 1024 && file.head.find_first_of("\r\n") > 800;
  const bool is_zmap =
      file.head.find("\n@") != std::string::npos && file.head.find(", GRID,") != std::string::npos;
  return file.is_folder || is_zmap || raw.count(file.extension) > 0 || is_usgs_dem ||
         file.starts_with("<VRTDataset") || file.starts_with("DSAA") || file.starts_with("north:");
}
} // namespace

Grid read_grid(const DataFile &file)
{
  if (const std::string kind = known_non_raster(file); !kind.empty())
    file.fail("this is " + kind);
  if (is_for_gdal(file))
    return read_through_gdal(file);
  if (file.size == 0)
    file.fail("it is empty. Check that it was written.");
  if (is_netcdf(file))
    return read_netcdf_grid(file);
  if (is_numpy_array(file))
    return read_numpy_array(file);
  if (is_segy(file))
    return read_segy_model(file);
  if (!is_text(file))
    return read_through_gdal(file);
  const std::vector<HeaderLine> header = header_lines(file);
  if (is_esri_grid(header))
    return read_esri_grid(file, header);
  if (is_geoclaw_topo(file, header))
    return read_geoclaw_topo(file, header);
  return file.entry.extent.empty() ? read_column_table(file) : read_text_matrix(file);
}
} // namespace ridg::internal
