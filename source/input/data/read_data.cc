#include <ridg/input/data/read_data.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/expressions/expressions.h>
#include <ridg/input/data/formats.h>
#include <ridg/input/data/missing_marks.h>
#include <ridg/input/data/shared_layer.h>

#include <fmt/format.h>
#include <zlib.h>

namespace ridg::internal
{
namespace
{
void add_to_checksum(std::uint32_t &checksum, const std::vector<double> &values)
{
  checksum = crc32_z(checksum, reinterpret_cast<const Bytef *>(values.data()),
                     values.size() * sizeof(double));
}

DataLayer read_layer(const DataEntry &entry, const WorldFrame &frame, std::uint32_t &checksum,
                     std::vector<std::string> &warnings)
try
{
  const DataFile file(entry);
  Grid grid = read_grid(file);
  DataLayer layer;
  layer.path = entry.path;
  apply_missing_marks(file, grid);
  place_in_extent(file, grid);
  place_in_time(file, grid, frame.start);
  place_on_earth(file, grid, frame.origin, layer);
  if (!std::all_of(grid.axes.begin(), grid.axes.end(),
                   [](const Axis &axis) { return axis.is_monotone(); }))
    file.fail("its coordinates are beyond double precision. Rescale them.");
  grid.make_axes_rise();

  add_to_checksum(checksum, grid.values);
  std::vector<std::vector<double>> axes;
  for (Axis &axis : grid.axes)
  {
    add_to_checksum(checksum, axis.points);
    layer.margins[axes.size()] = axis.margin;
    if (axis.is_dated && !frame.start)
      layer.first_date = axis.epoch->seconds_since({});
    axes.push_back(std::move(axis.points));
  }
  if (layer.origin)
    add_to_checksum(checksum, {layer.origin->begin(), layer.origin->end()});
  layer.table = DataTable(std::move(axes), std::move(grid.values));
  layer.lines = std::move(grid.lines);
  warnings.insert(warnings.end(), grid.warnings.begin(), grid.warnings.end());
  return layer;
}
catch (const std::bad_alloc &)
{
  throw InputError(
      entry.path +
      ": there is too little memory to read it. Cut it down to the box, or coarsen it.");
}
} // namespace

std::shared_ptr<const DataFunction> DataReader::read(const std::string &name,
                                                     const std::string &source)
{
  const auto on_root = [&](const std::function<void()> &action)
  { ranks ? ranks->on_root(action) : action(); };
  std::vector<DataEntry> entries;
  on_root(
      [&]
      {
        entries = parse_data_entries(source, directory,
                                     [&](const std::string &text) {
                                       return to_number ? to_number(text) : constant_value(text);
                                     });
      });
  for (DataEntry &entry : entries)
    entry.is_overlaid = entries.size() > 1;
  std::vector<std::string> texts(entries.size());
  std::transform(entries.begin(), entries.end(), texts.begin(),
                 [](const DataEntry &entry) { return entry.text(); });

  const auto count = static_cast<double>(entries.size());
  std::vector<DataLayer> layers(static_cast<std::size_t>(ranks ? ranks->max(count) : count));
  std::uint32_t checksum = 0;
  for (std::size_t i = 0; i < layers.size(); ++i)
  {
    on_root([&] { layers[i] = read_layer(entries[i], frame, checksum, warnings); });
    if (ranks)
      share_layer(*ranks, layers[i]);
    if (layers[i].table.axes.size() != layers[0].table.axes.size())
      throw InputError(fmt::format(
          "{} has {} axes, and {} has {}. Overlay only files with the same ones.", layers[0].path,
          layers[0].table.axes.size(), layers[i].path, layers[i].table.axes.size()));
  }
  auto function = std::make_shared<DataFunction>(name, std::move(layers));
  function->source = as_definition(texts);
  function->checksum = checksum;
  if (ranks)
  {
    function->source = ranks->broadcast(function->source);
    function->checksum = static_cast<std::uint32_t>(ranks->max(checksum));
  }
  return function;
}

Place checked_origin(const std::vector<double> &numbers)
{
  if (numbers.size() != 2 || !(std::abs(numbers[0]) <= 360 && std::abs(numbers[1]) < 90))
    throw InputError("give a longitude and then a latitude, in degrees, such as '139.4, 42.1'.");
  return {numbers[0], numbers[1]};
}

Date parse_start_date(const std::string &text)
{
  const std::optional<Date> date = parse_date(text);
  if (!date || date->may_swap || !date->is_valid())
    throw InputError(quote(text) + " is no date of the form 2011-03-11T05:46:24. The time may be "
                                   "left out, or end in a zone such as +09:00.");
  return *date;
}
} // namespace ridg::internal
