#include <ridg/input/netcdf_table.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/input/text_table.h>
#include <ridg/numerics/multi_index.h>

#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <functional>

namespace ridg::internal
{
namespace
{
/// 800 MB as doubles, on every rank. A compressed file could otherwise ask for any amount.
constexpr double most_values = 1e8;

class NetcdfFile
{
public:
  NetcdfFile(std::string path, std::string &bytes) : path(std::move(path))
  {
    // The library would take a name that looks like a URL to the network.
    check(nc_open_mem("memory", NC_NOWRITE, bytes.size(), bytes.data(), &id));
  }
  NetcdfFile(const NetcdfFile &) = delete;
  NetcdfFile &operator=(const NetcdfFile &) = delete;
  ~NetcdfFile() { nc_close(id); }

  [[noreturn]] void fail(const std::string &reason) const
  {
    throw InputError(path + ": " + reason);
  }
  void check(const int status) const
  {
    if (status != NC_NOERR)
      fail(fmt::format("netCDF cannot read it ({}). Check that the file is whole.",
                       nc_strerror(status)));
  }

  std::string name(const int number, const bool is_dimension = false) const
  {
    std::array<char, NC_MAX_NAME + 1> text{};
    check((is_dimension ? nc_inq_dimname : nc_inq_varname)(id, number, text.data()));
    return text.data();
  }

  /// Those longer than 1 with their lengths, the fastest first.
  std::vector<std::pair<int, std::size_t>> dimensions(const int variable) const
  {
    int count = 0;
    check(nc_inq_varndims(id, variable, &count));
    std::vector<int> numbers(count);
    check(nc_inq_vardimid(id, variable, numbers.data()));
    std::vector<std::pair<int, std::size_t>> result;
    for (auto number = numbers.rbegin(); number != numbers.rend(); ++number)
    {
      std::size_t length = 0;
      check(nc_inq_dimlen(id, *number, &length));
      if (length != 1)
        result.emplace_back(*number, length);
    }
    return result;
  }

  std::vector<double> attribute(const int variable, const char *key,
                                std::vector<double> otherwise) const
  {
    std::size_t length = 0;
    if (nc_inq_attlen(id, variable, key, &length) != NC_NOERR || length == 0)
      return otherwise;
    std::vector<double> values(length);
    check(nc_get_att_double(id, variable, key, values.data()));
    return values;
  }

  /// Unpacked, and with NaN for what is missing.
  std::vector<double> values(const int variable) const
  {
    double count = 1;
    for (const auto &dimension : dimensions(variable))
      count *= static_cast<double>(dimension.second);
    if (count < 2 || count > most_values)
      fail(fmt::format("{} has {:.3g} values. Give from 2 to {:.0e}.", quote(name(variable)), count,
                       most_values));
    std::vector<double> result(static_cast<std::size_t>(count));
    check(nc_get_var_double(id, variable, result.data()));
    nc_type type = NC_NAT;
    check(nc_inq_vartype(id, variable, &type));
    std::vector<double> missing = attribute(variable, "missing_value", {});
    missing.push_back(attribute(
        variable, "_FillValue",
        {type == NC_SHORT ? NC_FILL_SHORT : (type == NC_INT ? NC_FILL_INT : NC_FILL_DOUBLE)})[0]);
    const double scale = attribute(variable, "scale_factor", {1})[0];
    const double offset = attribute(variable, "add_offset", {0})[0];
    const double wrap =
        nc_inq_attid(id, variable, "_Unsigned", nullptr) != NC_NOERR || !says_true(variable)
            ? 0
            : (type == NC_BYTE ? 0x1p8 : (type == NC_SHORT ? 0x1p16 : 0x1p32));
    for (double &value : result)
      value = std::isinf(value) || std::count(missing.begin(), missing.end(), value) > 0
                  ? NAN
                  : (value < 0 ? value + wrap : value) * scale + offset;
    return result;
  }

  int id = -1;

private:
  bool says_true(const int variable) const
  {
    std::size_t length = 0;
    check(nc_inq_attlen(id, variable, "_Unsigned", &length));
    std::string text(length, ' ');
    return nc_get_att_text(id, variable, "_Unsigned", text.data()) == NC_NOERR &&
           comparable(text).rfind("true", 0) == 0;
  }

  std::string path;
};

int find_variable(const NetcdfFile &file, const std::string &wanted)
{
  int count = 0;
  file.check(nc_inq_nvars(file.id, &count));
  std::vector<std::string> names;
  int found = -1;
  for (int variable = 0; variable < count; ++variable)
    if (const auto dimensions = file.dimensions(variable);
        !dimensions.empty() && file.name(dimensions[0].first, true) != file.name(variable))
    {
      names.push_back(file.name(variable));
      found = wanted.empty() || names.back() == wanted ? variable : found;
    }
  if (found < 0 || (wanted.empty() && names.size() > 1))
    file.fail(fmt::format("name one of its variables after a ':'. It has {}.",
                          names.empty() ? "none" : join(names, ", ")));
  return found;
}

std::vector<double> read_axis(const NetcdfFile &file, const std::pair<int, std::size_t> &dimension)
{
  const std::string name = file.name(dimension.first, true);
  int variable = -1;
  if (nc_inq_varid(file.id, name.c_str(), &variable) != NC_NOERR ||
      file.dimensions(variable) != std::vector{dimension})
    file.fail(fmt::format("the dimension {} has no coordinates. Add a variable of that name.",
                          quote(name)));
  std::vector<double> axis = file.values(variable);
  const double sign = axis[1] > axis[0] ? 1 : -1;
  if (std::adjacent_find(axis.begin(), axis.end(),
                         [&](const double a, const double b)
                         { return !(sign * (b - a) > 0); }) != axis.end())
    file.fail(fmt::format("the coordinates {} neither rise nor fall throughout. Sort them.",
                          quote(name)));
  return axis;
}
} // namespace

bool is_netcdf(const std::string &bytes)
{
  return (bytes.rfind("CDF", 0) == 0 && bytes.size() > 3 && bytes[3] > 0 && bytes[3] < 6) ||
         bytes.rfind("\x89HDF", 0) == 0;
}

DataTable read_netcdf_table(const std::string &path, std::string bytes, const std::string &variable)
{
  const NetcdfFile file(path, bytes);
  const int number = find_variable(file, variable);
  const auto dimensions = file.dimensions(number);
  if (dimensions.size() > max_dimension)
    file.fail(fmt::format("{} has {} dimensions. Cut it down to three.", quote(file.name(number)),
                          dimensions.size()));
  const std::vector<double> values = file.values(number);
  std::vector<std::string> names;
  Index stored{1, 1, 1};
  for (const auto &[dimension, length] : dimensions)
  {
    stored[names.size()] = static_cast<int>(length);
    names.push_back(file.name(dimension, true));
  }
  const std::vector<std::size_t> order = order_of_axes(names);
  DataTable table;
  Index extent{1, 1, 1};
  for (const std::size_t k : order)
  {
    extent[table.axes.size()] = stored[k];
    table.axes.push_back(read_axis(file, dimensions[k]));
  }
  for_each_index(extent,
                 [&](const Index &place)
                 {
                   Index source{};
                   for (std::size_t k = 0; k < order.size(); ++k)
                     source[order[k]] = place[k];
                   table.values.push_back(values[flatten(source, stored)]);
                 });
  table.sort_axes();
  return table;
}
} // namespace ridg::internal
