#include <ridg/input/esri_grid.h>

#include <ridg/base/text.h>
#include <ridg/input/text_rows.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace ridg::internal
{
bool is_esri_grid(const std::vector<std::string> &text)
{
  const auto first =
      std::find_if(text.begin(), text.end(),
                   [](const std::string &line) { return !Dialect{' '}.fields(line).empty(); });
  return first != text.end() &&
         (comparable(*first).rfind("ncols", 0) == 0 || comparable(*first).rfind("nrows", 0) == 0);
}

DataTable read_esri_grid(const std::string &path, const std::vector<std::string> &text)
{
  const double usual_no_data = -9999; // the format's default for NODATA_value
  const Dialect dialect{' '};
  std::map<std::string, double> header;
  DataTable table;
  for (unsigned int line = 1; line <= text.size(); ++line)
  {
    const std::vector<std::string> row = dialect.fields(text[line - 1]);
    const bool is_header = table.values.empty() && row.size() == 2 && !dialect.number(row[0]);
    for (std::size_t i = is_header ? 1 : 0; i < row.size(); ++i)
    {
      const std::optional<double> value = dialect.number(row[i]);
      if (!value)
        fail_at_line(path, line, quote(row[i]) + " is no number. Correct it.");
      else if (is_header)
        header[comparable(row[0])] = *value;
      else
      {
        table.values.push_back(
            *value == (header.count("nodatavalue") > 0 ? header["nodatavalue"] : usual_no_data)
                ? NAN
                : *value);
        table.lines.push_back(line);
      }
    }
  }
  const double count = header["ncols"] * header["nrows"];
  if (count != static_cast<double>(table.values.size()))
    fail_at_line(
        path, table.lines.empty() ? 1 : table.lines.back(),
        fmt::format("the grid has {} values, but ncols and nrows ask for {}. Export it again.",
                    table.values.size(), count));
  for (const std::string axis : {"x", "y"})
  {
    const double n = header[axis == "x" ? "ncols" : "nrows"];
    const double size = header[header.count("cellsize") > 0 ? "cellsize" : "d" + axis];
    const bool is_corner = header.count(axis + "llcorner") > 0;
    if (!(size > 0 && n >= 2 && n == std::round(n)) ||
        is_corner == (header.count(axis + "llcenter") > 0) ||
        std::isnan(header[axis + (is_corner ? "llcorner" : "llcenter")]))
      fail_at_line(
          path, 1,
          fmt::format("the header needs ncols and nrows of 2 or more, a cellsize above 0, and "
                      "{0}llcorner or {0}llcenter.",
                      axis));
    std::vector<double> &points = table.axes.emplace_back(static_cast<std::size_t>(n));
    for (std::size_t i = 0; i < points.size(); ++i)
      points[axis == "x" ? i : points.size() - 1 - i] =
          header[axis + (is_corner ? "llcorner" : "llcenter")] +
          size * (static_cast<double>(i) + (is_corner ? 0.5 : 0));
  }
  table.sort_axes();
  return table;
}
} // namespace ridg::internal
