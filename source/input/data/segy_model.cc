#include <ridg/input/data/segy_model.h>

#include <ridg/input/data/shared_library.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace ridg::internal
{
namespace
{
/// The first bytes of fields, from 1, as the standard gives them.
namespace segy
{
constexpr int interval = 3217;
constexpr int format = 3225;
constexpr int length_unit = 3255;
constexpr int scalar = 71;
constexpr int coordinate_unit = 89;
constexpr int source_x = 73;
constexpr int receiver_x = 81;
constexpr int delay = 109;
constexpr int trace_interval = 117;
constexpr int midpoint_x = 181;
constexpr int inline_number = 189;
constexpr int crossline_number = 193;
constexpr int little_endian = 1 << 8; ///< segyio's flag
} // namespace segy

/// The code of the samples' format, with segyio's flag if it is little-endian. 0 if it is none that
/// segyio reads.
int sample_format(const DataFile &file)
{
  if (file.head.size() < 3600)
    return 0;
  const int high = static_cast<unsigned char>(file.head[segy::format - 1]);
  const int low = static_cast<unsigned char>(file.head[segy::format]);
  const int code = high + low;
  if (high * low != 0 || (code != 1 && code != 2 && code != 3 && code != 5 && code != 8))
    return 0;
  return code + (low == 0 ? segy::little_endian : 0);
}

class SegyFile
{
public:
  explicit SegyFile(const DataFile &file)
      : file(file), format(sample_format(file) % segy::little_endian)
  {
    if (!library)
      file.fail("this is SEG-Y, which needs segyio. Install the package libsegyio1, or name its "
                "library in RIDG_SEGYIO.");
    if (format == 0)
      file.fail("it has no SEG-Y header with a format of samples that segyio reads. Save it with "
                "IEEE floats.");
    handle = {library.call<void *>("segy_open", file.readable.c_str(), "rb"), [this](void *opened)
              {
                if (opened != nullptr)
                  library.call<int>("segy_close", opened);
              }};
    check(handle ? library.call<int>("segy_set_format", handle.get(), sample_format(file)) : 1);
    check(library.call<int>("segy_binheader", handle.get(), header.data()));
    n_samples = library.call<int>("segy_samples", header.data());
    first_trace = library.call<long>("segy_trace0", header.data());
    check(n_samples > 1 && first_trace >= 3600 ? 0 : 1);
    trace_size = library.call<int>("segy_trsize", format, n_samples);
    check(library.call<int>("segy_traces", handle.get(), &n_traces, first_trace, trace_size));
    file.require_room(1.0 * n_traces * n_samples);
  }

  /// Of the first `count` traces.
  std::vector<double> fields(const int field, const int count) const
  {
    std::vector<double> values(count);
    std::array<char, 240> bytes{};
    for (int trace = 0; trace < count; ++trace)
    {
      std::int32_t value = 0;
      check(library.call<int>("segy_traceheader", handle.get(), trace, bytes.data(), first_trace,
                              trace_size));
      check(library.call<int>("segy_get_field", bytes.data(), field, &value));
      values[trace] = value;
    }
    return values;
  }

  /// The x and y of each trace, from the first pair of fields that tells them apart. Otherwise they
  /// are empty.
  std::array<std::vector<double>, 2> positions() const
  {
    const std::vector<double> scalars = fields(segy::scalar, n_traces);
    for (const int field : {segy::midpoint_x, segy::source_x, segy::receiver_x})
    {
      std::array<std::vector<double>, 2> result{fields(field, n_traces),
                                                fields(field + 4, n_traces)};
      for (std::vector<double> &values : result)
        for (int trace = 0; trace < n_traces; ++trace)
          values[trace] = scalars[trace] < 0 ? values[trace] / -scalars[trace]
                                             : values[trace] * std::max(scalars[trace], 1.0);
      if (result[0].front() != result[0].back() || result[1].front() != result[1].back())
        return result;
    }
    return {};
  }

  /// Depth models have millimetres where others have microseconds.
  Axis depths() const
  {
    std::int32_t interval = 0;
    library.call<int>("segy_get_bfield", header.data(), segy::interval, &interval);
    const auto step = static_cast<std::uint16_t>(
        interval != 0 ? interval : static_cast<int>(fields(segy::trace_interval, 1)[0]));
    Axis axis("depth", n_samples, fields(segy::delay, 1)[0], step / 1000.0);
    axis.has_coordinates = step > 0;
    return axis;
  }

  /// Of its coordinates, unless they are metres.
  std::string other_unit() const
  {
    std::int32_t length = 0;
    library.call<int>("segy_get_bfield", header.data(), segy::length_unit, &length);
    const double coordinate = fields(segy::coordinate_unit, 1)[0];
    if (coordinate > 1)
      return coordinate == 2 ? "seconds of arc" : "degrees";
    return length == 2 ? "feet" : "";
  }

  /// With the traces fastest.
  std::vector<double> samples() const
  {
    std::vector<double> values(static_cast<std::size_t>(n_traces) * n_samples);
    std::vector<char> bytes(trace_size);
    for (int trace = 0; trace < n_traces; ++trace)
    {
      check(library.call<int>("segy_readtrace", handle.get(), trace, bytes.data(), first_trace,
                              trace_size));
      check(library.call<int>("segy_to_native", format, static_cast<long long>(n_samples),
                              bytes.data()));
      for (std::size_t i = 0; i < static_cast<std::size_t>(n_samples); ++i)
      {
        const auto read = [&](auto value)
        {
          std::memcpy(&value, &bytes[i * sizeof(value)], sizeof(value));
          return static_cast<double>(value);
        };
        values[i * n_traces + trace] =
            format == 2 ? read(std::int32_t{})
                        : (format == 3 ? read(std::int16_t{})
                                       : (format == 8 ? read(std::int8_t{}) : read(float{})));
      }
    }
    return values;
  }

  int n_traces = 0;

private:
  void check(const int status) const
  {
    if (status != 0)
      file.fail("segyio cannot read it. Check that the file is whole, and that its traces are of "
                "one length.");
  }

  const DataFile &file;
  SharedLibrary library{"RIDG_SEGYIO", {"libsegyio.so.1"}};
  int format;
  std::shared_ptr<void> handle;
  std::array<char, 400> header{};
  int n_samples = 0;
  long first_trace = 0;
  int trace_size = 0;
};

/// Takes two numbers per trace as the fast and the slow axis of a grid, in either order. Empty if
/// they are not.
std::vector<Axis> as_grid(const std::array<std::vector<double>, 2> &numbers,
                          const std::array<const char *, 2> &names)
{
  const std::size_t size = numbers[0].size();
  for (const unsigned int slow : {0, 1})
  {
    std::vector<Axis> axes{Axis(names[1 - slow]), Axis(names[slow])};
    const std::size_t length =
        std::find_if(numbers[slow].begin(), numbers[slow].end(),
                     [&](const double value) { return value != numbers[slow][0]; }) -
        numbers[slow].begin();
    bool fits = length > 1 && length < size && size % length == 0;
    for (std::size_t i = 0; i < size && fits; ++i)
    {
      fits = numbers[1 - slow][i] == numbers[1 - slow][i % length] &&
             numbers[slow][i] == numbers[slow][i - i % length];
      if (i < length)
        axes[0].points.push_back(numbers[1 - slow][i]);
      if (i % length == 0)
        axes[1].points.push_back(numbers[slow][i]);
    }
    if (fits && axes[0].is_monotone() && axes[1].is_monotone())
      return axes;
  }
  return {};
}

/// Its x or y, or along a slanted line the distance from the first trace.
Axis as_line(const std::array<std::vector<double>, 2> &positions)
{
  Axis axis("x");
  const auto &[x, y] = positions;
  for (const unsigned int k : {0, 1})
    if (!x.empty() &&
        std::equal(positions[1 - k].begin() + 1, positions[1 - k].end(), positions[1 - k].begin()))
    {
      axis.points = positions[k];
      return axis;
    }
  for (std::size_t i = 0; i < x.size(); ++i)
    axis.points.push_back(
        i == 0 ? 0 : axis.points.back() + std::hypot(x[i] - x[i - 1], y[i] - y[i - 1]));
  return axis;
}

std::vector<Axis> trace_axes(const DataFile &file, const SegyFile &model,
                             std::vector<std::string> &warnings)
{
  if (model.n_traces == 1)
    return {};
  const std::array<std::vector<double>, 2> positions = model.positions();
  std::vector<Axis> axes = as_grid(positions, {"x", "y"});
  if (!axes.empty())
    return axes;
  const std::array<std::vector<double>, 2> lines{
      model.fields(segy::inline_number, model.n_traces),
      model.fields(segy::crossline_number, model.n_traces)};
  axes = as_grid(lines, {"x", "y"});
  const auto varies = [](const std::vector<double> &values)
  { return values.front() != values.back(); };
  const auto repeats = [](const std::vector<double> &values)
  { return std::adjacent_find(values.begin(), values.end()) != values.end(); };
  if (axes.empty() && varies(lines[0]) && varies(lines[1]) &&
      (repeats(lines[0]) || repeats(lines[1])))
    file.fail("its inlines and crosslines do not fill a grid. Crop it to a full one.");
  if (const Axis line = as_line(positions);
      axes.empty() && !line.points.empty() && line.is_monotone())
    return {line};
  if (file.entry.extent.empty())
    warnings.push_back(fmt::format(
        "{}: its traces have no coordinates along the axes, so that the arguments before the depth "
        "are {}. Give lengths with extent(...) after the name.",
        file.entry.path,
        axes.empty() ? "their numbers, from 0" : "the numbers of the inline and the crossline"));
  if (axes.empty())
    axes.emplace_back("x", model.n_traces, 0, 1).role = Axis::Role::x;
  return axes;
}
} // namespace

bool is_segy(const DataFile &file)
{
  // A line of the text header starts with a C, in ASCII or EBCDIC.
  const auto starts_card = [&](const std::size_t at)
  { return file.head[at] == 'C' || file.head[at] == '\xC3'; };
  return file.extension == ".sgy" || file.extension == ".segy" ||
         (sample_format(file) != 0 && starts_card(0) && starts_card(80));
}

Grid read_segy_model(const DataFile &file)
{
  const SegyFile model(file);
  if (!file.entry.column.empty())
    file.fail("a SEG-Y model has no columns to choose from. Leave the name out.");
  Grid grid;
  grid.axes = trace_axes(file, model, grid.warnings);
  grid.axes.push_back(model.depths());
  grid.axes.back().role = Axis::Role::z;
  for (Axis &axis : grid.axes)
    axis.unit = Axis::Unit::length;
  grid.values = model.samples();
  if (const std::string unit = model.other_unit(); !unit.empty() && file.entry.extent.empty())
    grid.warnings.push_back(
        fmt::format("{}: its header gives coordinates in {}, and so are the arguments. Give "
                    "lengths of your own with extent(...) after the name.",
                    file.entry.path, unit));
  grid.order_by_roles();
  return grid;
}
} // namespace ridg::internal
