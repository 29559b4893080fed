#include <ridg/input/data/netcdf_file.h>

#include <ridg/base/text.h>
#include <ridg/input/data/numerals.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace ridg::internal
{
namespace
{
nc_type attribute_type(const NetcdfVariable &variable, const char *key, std::size_t &length)
{
  nc_type type = NC_NAT;
  length = 0;
  nc_inq_att(variable.group, variable.id, key, &type, &length);
  return type;
}
} // namespace

std::string NetcdfVariable::text(const char *key) const
{
  std::size_t length = 0;
  const nc_type kind = attribute_type(*this, key, length);
  std::string result(kind == NC_CHAR ? length : 0, '\0');
  if (kind == NC_CHAR)
    nc_get_att_text(group, id, key, result.data());
  if (std::vector<char *> pieces(kind == NC_STRING ? length : 0);
      !pieces.empty() && nc_get_att_string(group, id, key, pieces.data()) == NC_NOERR)
  {
    for (const char *piece : pieces)
      result += std::string(piece == nullptr ? "" : piece) + ' ';
    nc_free_string(length, pieces.data());
  }
  return trim(result.substr(0, result.find('\0')));
}

std::vector<double> NetcdfVariable::numbers(const char *key) const
{
  std::size_t length = 0;
  attribute_type(*this, key, length);
  if (std::vector<double> values(length);
      length == 0 || nc_get_att_double(group, id, key, values.data()) == NC_NOERR)
    return values;
  std::string words = text(key);
  std::replace_if(
      words.begin(), words.end(), [](const char letter) { return letter == ',' || letter == 'f'; },
      ' ');
  std::vector<double> values;
  for (const std::string &word : split(words, ' '))
    if (const std::optional<Numeral> numeral = parse_numeral(word); numeral && !word.empty())
      values.push_back(numeral->value);
  return values;
}

bool NetcdfVariable::is_stored_as_float(const char *key) const
{
  std::size_t length = 0;
  return attribute_type(*this, key, length) == NC_FLOAT;
}

bool NetcdfVariable::is_stored_as_real(const char *key) const
{
  std::size_t length = 0;
  return attribute_type(*this, key, length) == NC_DOUBLE || is_stored_as_float(key);
}

double NetcdfVariable::size() const
{
  double count = 1;
  for (const Dimension &dimension : dimensions)
    count *= static_cast<double>(dimension.length);
  return count;
}

NetcdfFile::NetcdfFile(const DataFile &file) : file(file)
{
  int opened = -1;
  if (file.starts_with("CDF"))
    opened = open_classic();
  else
    check(nc_open(file.readable.c_str(), NC_NOWRITE, &opened));
  id = {new int(opened), [](const int *handle)
        {
          nc_close(*handle);
          delete handle;
        }};
  list_variables(opened, "");
}

/// From a path, the library would read zeros beyond the end of a file that is cut short. From
/// memory, it reads its header in pieces that may pass the end.
int NetcdfFile::open_classic()
{
  padding = (1U << 16U) + std::min<std::size_t>(file.size, 1U << 22U);
  const std::size_t size = file.size + padding;
  void *const start =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED)
    throw std::bad_alloc();
  memory = {static_cast<char *>(start), [size](char *address) { munmap(address, size); }};
  const int descriptor = open(file.readable.c_str(), O_RDONLY | O_CLOEXEC);
  const bool is_mapped = mmap(start, file.size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED,
                              descriptor, 0) != MAP_FAILED;
  close(descriptor);
  if (!is_mapped)
    file.fail("it cannot be mapped into memory. Copy it to a local disk.");
  int opened = -1;
  check(nc_open_mem("memory", NC_NOWRITE, size, start, &opened));
  return opened;
}

void NetcdfFile::check(const int status) const
{
  if (status != NC_NOERR)
    file.fail(fmt::format("netCDF cannot read it ({}). Check that the file is whole.",
                          nc_strerror(status)));
}

NetcdfVariable NetcdfFile::globals() const
{
  return {*id, NC_GLOBAL, NC_NAT, "", "", {}};
}

void NetcdfFile::list_variables(const int group, const std::string &folder)
{
  std::array<char, NC_MAX_NAME + 1> name{};
  int count = 0;
  check(nc_inq_nvars(group, &count));
  for (int number = 0; number < count; ++number)
  {
    nc_type type = NC_NAT;
    int n_dimensions = 0;
    check(nc_inq_var(group, number, name.data(), &type, &n_dimensions, nullptr, nullptr));
    NetcdfVariable variable{group, number, type, folder, name.data(), {}};
    std::vector<int> dimensions(n_dimensions);
    check(nc_inq_vardimid(group, number, dimensions.data()));
    for (auto dimension = dimensions.rbegin(); dimension != dimensions.rend(); ++dimension)
    {
      std::size_t length = 0;
      check(nc_inq_dim(group, *dimension, name.data(), &length));
      if (length != 1)
        variable.dimensions.push_back({*dimension, name.data(), length});
    }
    if (variable.dimensions.empty() || (type != NC_CHAR && type < NC_STRING))
      variables.push_back(std::move(variable));
  }
  check(nc_inq_grps(group, &count, nullptr));
  std::vector<int> groups(count);
  check(nc_inq_grps(group, nullptr, groups.data()));
  for (const int inner : groups)
  {
    check(nc_inq_grpname(inner, name.data()));
    list_variables(inner, folder + name.data() + '/');
  }
}

/// The last value of a file that is cut short changes with the padding.
void NetcdfFile::require_whole(const NetcdfVariable &variable) const
{
  int count = 0;
  check(nc_inq_varndims(variable.group, variable.id, &count));
  std::vector<int> dimensions(count);
  check(nc_inq_vardimid(variable.group, variable.id, dimensions.data()));
  std::vector<std::size_t> last(count);
  for (int k = 0; k < count; ++k)
  {
    check(nc_inq_dimlen(variable.group, dimensions[k], &last[k]));
    --last[k];
  }
  std::array<std::uint64_t, 2> bits{};
  for (const int filling : {1, 0})
  {
    std::memset(memory.get() + file.size, filling, padding);
    if (nc_get_var1(variable.group, variable.id, last.data(), &bits[filling]) != NC_NOERR)
      bits[filling] = filling;
  }
  if (bits[0] != bits[1])
    file.fail(fmt::format("it ends before {} does. Copy it again.", quote(variable.name)));
}

std::vector<double> NetcdfFile::raw_values(const NetcdfVariable &variable) const
{
  file.require_room(variable.size());
  if (memory)
    require_whole(variable);
  else // Each chunk is read once.
    nc_set_var_chunk_cache(variable.group, variable.id, 0, 1, 1);
  std::vector<double> values(static_cast<std::size_t>(variable.size()));
  check(nc_get_var_double(variable.group, variable.id, values.data()));
  return values;
}
} // namespace ridg::internal
