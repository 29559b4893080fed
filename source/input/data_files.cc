#include <ridg/input/data_files.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/input/netcdf_table.h>
#include <ridg/input/text_table.h>

#include <fmt/format.h>
#include <zlib.h>

#include <filesystem>

namespace ridg::internal
{
std::string load_data_file(const std::string &path)
{
  return load_file_up_to(path, 512, "a data file. Cut it down to the box, or coarsen it.");
}

std::shared_ptr<const DataFunction> read_data(const std::string &name, const std::string &source,
                                              const std::string &directory, const FileLoader &load)
{
  const std::size_t colon = source.find(':', source.rfind('/') + 1);
  std::string file = trim(source.substr(0, colon));
  const std::string column = colon == std::string::npos ? "" : trim(source.substr(colon + 1));
  if (file.size() > 1 && file.front() == '"' && file.back() == '"')
    file = file.substr(1, file.size() - 2);
  const std::string path = (std::filesystem::path(directory) / file).lexically_normal().string();
  std::string bytes = load(path);
  DataTable table = is_netcdf(bytes) ? read_netcdf_table(path, std::move(bytes), column)
                                     : read_text_table(path, bytes, column);
  std::uint32_t checksum = 0;
  const auto include = [&](const std::vector<double> &values)
  {
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef *>(values.data()),
                       values.size() * sizeof(double));
  };
  include(table.values);
  for (const std::vector<double> &axis : table.axes)
    include(axis);
  auto function = std::make_shared<DataFunction>(name, path, std::move(table), checksum);
  function->source =
      std::filesystem::absolute(path).string() + (column.empty() ? "" : ':' + column);
  return function;
}

std::vector<std::string> check_data_reach(const Expressions &formulas,
                                          const std::vector<Interval> &variables)
{
  std::vector<std::string> warnings;
  for (const auto &[data, arguments] : formulas.data_uses(variables.data()))
  {
    if (const std::string fault = data->table.find_missing(arguments); !fault.empty())
      throw InputError(data->path + fault +
                       ", and the run would use it. Fill it in, or move the box.");
    for (std::size_t k = 0; k < data->table.axes.size(); ++k)
    {
      const std::vector<double> &axis = data->table.axes[k];
      // Coordinates in single precision, or printed with few digits, may just miss the box's edge.
      const double slack = 1e-6 * (axis.back() - axis.front());
      if (const auto [low, high] = arguments[k];
          std::isfinite(high - low) && (low < axis.front() - slack || high > axis.back() + slack))
        warnings.push_back(fmt::format("argument {} of {} runs from {:.6g} to {:.6g}, but {} only "
                                       "from {:.6g} to {:.6g}. Its edge values hold beyond that.",
                                       k + 1, data->name, low, high, data->path, axis.front(),
                                       axis.back()));
    }
  }
  return warnings;
}
} // namespace ridg::internal
