#include <ridg/input/data/geoclaw_topo.h>

namespace ridg::internal
{
bool is_geoclaw_topo(const DataFile &file, const std::vector<HeaderLine> &lines)
{
  if (lines.empty() || lines[0].label_is_first || lines[0].values.size() > 1)
    return false;
  // GeoClaw itself goes by the order of the lines, so that labels may be left out.
  return lines[0].label == "ncols" || lines[0].label == "mx" || file.extension == ".tt2" ||
         file.extension == ".tt3";
}

Grid read_geoclaw_topo(const DataFile &file, const std::vector<HeaderLine> &lines)
{
  // mx, my, xlower, ylower, cellsize, nodata; or mx, my, mt, xlower, ylower, t0, dx, dy, dt.
  const bool moves = lines.size() > 2 && lines[2].label == "mt";
  const std::size_t n_lines = moves ? 9 : 6;
  if (lines.size() < n_lines)
    file.fail(lines.back().number + 1, "the header of a GeoClaw file ends too early. It needs "
                                       "ncols, nrows, xlower, ylower, cellsize and nodata_value.");
  AsciiRaster raster;
  raster.last_header_line = lines[n_lines - 1].number;
  raster.no_data = moves ? NAN : lines[5].values[0];
  const std::size_t n_axes = moves ? 3 : 2;
  for (std::size_t k = 0; k < n_axes; ++k)
  {
    const HeaderLine &start = lines[n_axes + k];
    const std::vector<double> &steps = lines[moves ? 6 + k : 4].values;
    if (k < 2 || lines[k].values[0] != 1)
      raster.directions.push_back({lines[k].values[0], start.values[0],
                                   k == 0 ? steps.front() : steps.back(),
                                   start.label.find("corner") != std::string::npos});
  }
  return raster.read(file);
}
} // namespace ridg::internal
