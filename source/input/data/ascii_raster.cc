#include <ridg/input/data/ascii_raster.h>

#include <ridg/base/text.h>

#include <ridg/input/data/dialect.h>
#include <ridg/input/data/numerals.h>
#include <ridg/input/data/text_lines.h>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace ridg::internal
{
namespace
{
/// From the .prj file beside it.
std::string reference_system_of(const DataFile &file)
{
  std::string text(1U << 14U, '\0');
  std::ifstream beside(std::filesystem::path(file.readable).replace_extension(".prj"));
  text.resize(beside.read(text.data(), static_cast<std::streamsize>(text.size())).gcount());
  return text;
}

Axis axis_along(const DataFile &file, const AsciiRaster::Direction &along, const std::size_t k)
{
  Axis axis("", static_cast<std::size_t>(along.count), 0, 1);
  for (double &point : axis.points)
    point = along.start + along.step * (point + (along.starts_at_corner ? 0.5 : 0));
  if (!axis.is_monotone())
    file.fail(1, "its cells are too small or too large for their coordinates. Correct the header.");
  if (k == 1)
    std::reverse(axis.points.begin(), axis.points.end());
  axis.margin = k < 2 ? along.step / 2 : 0;
  return axis;
}
} // namespace

std::vector<HeaderLine> header_lines(const DataFile &file)
{
  std::vector<HeaderLine> lines;
  Fields fields;
  for_each_line(file,
                [&](const unsigned int number, const std::string_view text)
                {
                  Dialect{' '}.split(text.substr(0, 200), fields);
                  fields.erase(std::remove(fields.begin(), fields.end(), "="), fields.end());
                  if (fields.empty())
                    return true;
                  HeaderLine line{number, "", !parse_numeral(fields[0]), {}};
                  for (const std::string_view field : fields)
                    if (const std::optional<Numeral> numeral = parse_numeral(field);
                        numeral && (line.label.empty() || line.label_is_first))
                      line.values.push_back(numeral->value);
                    else if (line.label.empty())
                      line.label = comparable(std::string(field));
                  if (line.values.empty() || line.values.size() > 2)
                    return false;
                  lines.push_back(line);
                  return lines.size() < 10;
                });
  return lines;
}

Grid AsciiRaster::read(const DataFile &file) const
{
  if (!file.entry.column.empty())
    file.fail(1, "a raster has no columns to choose from. Leave the name out.");
  double count = 1;
  for (const Direction &along : directions)
  {
    if (!(along.count >= 2 && along.count == std::round(along.count) && along.step > 0) ||
        std::isnan(along.start))
      file.fail(1, "the header needs ncols and nrows of 2 or more, a cellsize above 0, and the "
                   "lower left corner or centre, as in xllcorner and yllcorner.");
    count *= along.count;
  }
  file.require_room(count);

  Grid grid;
  grid.values.reserve(std::min<std::size_t>(static_cast<std::size_t>(count), file.size / 2 + 1));
  double n_found = 0;
  unsigned int last_line = 1;
  Fields fields;
  for_each_line(file,
                [&](const unsigned int line, const std::string_view text)
                {
                  Dialect{' '}.split(line > last_header_line ? text : "", fields);
                  for (const std::string_view field : fields)
                  {
                    const std::optional<Numeral> numeral = parse_numeral(field);
                    if (!numeral)
                      file.fail(line, quote(std::string(field)) + " is no number. Correct it.");
                    last_line = line;
                    if (++n_found > count)
                      continue;
                    const double value = numeral->value_with(file.entry.decimal_mark);
                    grid.values.push_back(is_marked(value, no_data) ? NAN : value);
                    if (count <= most_lines_kept)
                      grid.lines.push_back(line);
                  }
                  return true;
                });
  if (n_found != count)
    file.fail(last_line,
              fmt::format("the grid has {} values, but its header asks for {}. Export it again.",
                          n_found, count));
  for (const Direction &along : directions)
    grid.axes.push_back(axis_along(file, along, grid.axes.size()));
  grid.set_reference_system(reference_system_of(file));
  return grid;
}
} // namespace ridg::internal
