#include <ridg/input/data/numpy_array.h>

#include <ridg/base/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>
#include <map>
#include <numeric>

namespace ridg::internal
{
namespace
{
using Converter = double (*)(const char *bytes);

template <typename Value>
double stored_value(const char *bytes)
{
  Value value{};
  std::memcpy(&value, bytes, sizeof(value));
  return static_cast<double>(value);
}

/// IEEE's binary16: a sign, 5 bits of exponent and 10 of fraction.
double half_value(const char *bytes)
{
  const auto bits = static_cast<unsigned int>(stored_value<std::uint16_t>(bytes));
  const int exponent = static_cast<int>(bits >> 10U & 31U);
  const double size =
      std::ldexp((bits & 1023U) + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
  return exponent == 31 ? NAN : (bits >> 15U != 0 ? -size : size);
}

/// What stands after a key of the header's dictionary, between two marks.
std::string value_after(const std::string &header, const std::string &key, const char open,
                        const char close)
{
  const std::size_t start = header.find(open, header.find(':', header.find(key)));
  const std::size_t end = start == std::string::npos ? start : header.find(close, start + 1);
  return end == std::string::npos ? "" : header.substr(start + 1, end - start - 1);
}

/// Those longer than 1, from the first index to the last.
std::vector<double> shape_in(const std::string &header)
{
  std::vector<double> shape;
  for (const std::string &piece : split(value_after(header, "shape", '(', ')'), ','))
    if (const double length = std::floor(std::strtod(piece.c_str(), nullptr));
        !piece.empty() && length != 1)
      shape.push_back(length > 1 ? length : 0);
  return shape;
}
} // namespace

bool is_numpy_array(const DataFile &file)
{
  return file.starts_with("\x93NUMPY") && file.head.size() > 12;
}

Grid read_numpy_array(const DataFile &file)
{
  static const std::map<std::string, Converter> converters{{"f8", stored_value<double>},
                                                           {"f4", stored_value<float>},
                                                           {"f2", half_value},
                                                           {"i8", stored_value<std::int64_t>},
                                                           {"i4", stored_value<std::int32_t>},
                                                           {"i2", stored_value<std::int16_t>},
                                                           {"i1", stored_value<std::int8_t>},
                                                           {"u8", stored_value<std::uint64_t>},
                                                           {"u4", stored_value<std::uint32_t>},
                                                           {"u2", stored_value<std::uint16_t>},
                                                           {"u1", stored_value<std::uint8_t>},
                                                           {"b1", stored_value<std::uint8_t>}};
  const bool is_short = file.head[6] == 1;
  const std::size_t start = is_short ? 10 : 12;
  const auto length = static_cast<std::size_t>(
      (is_short ? stored_value<std::uint16_t> : stored_value<std::uint32_t>)(&file.head[8]));
  const std::string header = file.head.substr(start, length);
  const std::string type =
      header.find('[') == std::string::npos ? value_after(header, "descr", '\'', '\'') : "records";
  if (type.empty() || converters.count(type.substr(1)) == 0)
    file.fail(
        fmt::format("this NumPy array holds {}, and no real numbers. Save it with astype(float).",
                    quote(type)));
  if (!file.entry.column.empty())
    file.fail("a NumPy array has no columns to choose from. Leave the name out.");
  std::vector<double> shape = shape_in(header);
  const double count = std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<>());
  if (shape.size() > max_dimension)
    file.fail(fmt::format("it has {} dimensions. Cut it down to three.", shape.size()));
  file.require_room(count);
  const std::size_t width = type.back() - '0';
  if (start + length + static_cast<std::size_t>(count) * width > file.size)
    file.fail("it ends before its array does. Copy it again.");

  Grid grid;
  grid.values.reserve(static_cast<std::size_t>(count));
  std::ifstream stream(file.readable, std::ios::binary);
  stream.seekg(static_cast<std::streamoff>(start + length));
  const Converter convert = converters.at(type.substr(1));
  for (std::string bytes; static_cast<double>(grid.values.size()) < count;)
  {
    bytes.resize(width *
                 std::min<std::size_t>(8192, static_cast<std::size_t>(count) - grid.values.size()));
    if (!stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
      file.fail("it cannot be read to its end. Check the disk.");
    for (char *entry = bytes.data(); entry != bytes.data() + bytes.size(); entry += width)
    {
      if (type[0] == '>')
        std::reverse(entry, entry + width);
      grid.values.push_back(convert(entry));
    }
  }

  const bool is_fortran = trim(value_after(header, "fortran_order", ':', ',')) == "True";
  if (!is_fortran)
    std::reverse(shape.begin(), shape.end());
  for (const double points : shape)
    grid.axes.emplace_back("", static_cast<std::size_t>(points), 0, 1).has_coordinates = false;
  std::vector<std::size_t> backwards(shape.size());
  std::iota(backwards.rbegin(), backwards.rend(), 0);
  if (is_fortran)
    grid.reorder(backwards);
  return grid;
}
} // namespace ridg::internal
