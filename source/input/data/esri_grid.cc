#include <ridg/input/data/esri_grid.h>

#include <map>

namespace ridg::internal
{
bool is_esri_grid(const std::vector<HeaderLine> &lines)
{
  return !lines.empty() && lines[0].label_is_first &&
         (lines[0].label == "ncols" || lines[0].label == "nrows");
}

Grid read_esri_grid(const DataFile &file, const std::vector<HeaderLine> &lines)
{
  AsciiRaster raster;
  std::map<std::string, std::vector<double>> header;
  for (auto line = lines.begin(); line != lines.end() && line->label_is_first; ++line)
  {
    header[line->label] = line->values;
    raster.last_header_line = line->number;
  }
  const double usual_no_data = -9999; // the format's default
  raster.no_data = header.count("nodatavalue") > 0 ? header["nodatavalue"][0] : usual_no_data;
  for (const std::string axis : {"x", "y"})
  {
    // GeoClaw writes xlower, and may give two cell sizes.
    const auto value_of = [&](const std::vector<std::string> &labels)
    {
      for (const std::string &label : labels)
        if (header.count(label) > 0)
          return axis == "x" ? header[label].front() : header[label].back();
      return double{NAN};
    };
    raster.directions.push_back({value_of({axis == "x" ? "ncols" : "nrows"}),
                                 value_of({axis + "llcorner", axis + "llcenter", axis + "llcentre",
                                           axis + "lower", axis + "ll"}),
                                 value_of({"cellsize", "d" + axis}),
                                 header.count(axis + "llcorner") > 0});
    if (header.count(axis + "llcorner") + header.count(axis + "llcenter") > 1)
      file.fail(1, "the header gives both a corner and a centre. Remove one of them.");
  }
  return raster.read(file);
}
} // namespace ridg::internal
