#include <ridg/input/data/data_file.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>

#include <fmt/format.h>
#include <zlib.h>

#include <cstring>
#include <filesystem>
#include <fstream>

namespace ridg::internal
{
namespace
{
constexpr std::uintmax_t most_data_mebibytes = 512;
/// 800 MB as doubles. A compressed file could otherwise ask for any amount.
constexpr double most_data_values = 1e8;

[[noreturn]] void fail_to_open(const std::string &path, const std::string &reason)
{
  throw InputError(fmt::format("cannot read {}: {}. Check the path.", quote(path), reason));
}

/// Null if that fails.
std::shared_ptr<const std::string> make_scratch_folder()
{
  std::error_code ignored;
  std::string name = (std::filesystem::temp_directory_path(ignored) / "ridg-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr)
    return nullptr;
  return {new std::string(std::filesystem::absolute(name).string()), [](const std::string *folder)
          {
            std::error_code error;
            std::filesystem::remove_all(*folder, error);
            delete folder;
          }};
}

/// What a gzipped file says of its own size, modulo 4 GiB.
std::uintmax_t unpacked_size(const std::string &path)
{
  std::array<unsigned char, 4> bytes{};
  std::ifstream(path, std::ios::binary)
      .seekg(-4, std::ios::end)
      .read(reinterpret_cast<char *>(bytes.data()), 4);
  return bytes[0] + 256 * (bytes[1] + 256 * (bytes[2] + std::uintmax_t{256} * bytes[3]));
}

/// Those that place a raster.
void link_side_files(const std::filesystem::path &packed, const std::filesystem::path &copy)
{
  using namespace std::string_literals;
  std::error_code ignored;
  for (const std::string &extension :
       {".prj"s, ".hdr"s, ".tfw"s, ".wld"s, copy.extension().string() + ".aux.xml"})
    if (const std::filesystem::path name = copy.filename().replace_extension(extension);
        name != copy.filename() && std::filesystem::exists(packed.parent_path() / name, ignored))
      std::filesystem::create_symlink(packed.parent_path() / name, copy.parent_path() / name,
                                      ignored);
}
} // namespace

DataFile::DataFile(DataEntry given)
    : entry(std::move(given)), readable(std::filesystem::absolute(entry.path).string())
{
  const std::filesystem::path name(entry.path);
  extension = comparable((comparable(name.extension()) == ".gz" ? name.stem() : name).extension());
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(readable, error);
  if (error)
    fail_to_open(entry.path, error.message());
  is_folder = std::filesystem::is_directory(status);
  if (is_folder)
    return;
  if (std::filesystem::is_regular_file(status))
  {
    read_head();
    if (!starts_with("\x1F\x8B"))
      return;
    if (unpacked_size(readable) > most_data_mebibytes << 20U)
      fail(fmt::format("unpacked, it is larger than {} MiB, the limit for a data file, or else it "
                       "is cut short. Cut it down to the box, or copy it again.",
                       most_data_mebibytes));
  }
  unpack();
  read_head();
}

void DataFile::read_head()
{
  std::ifstream file(readable, std::ios::binary);
  if (!file)
    fail_to_open(entry.path, std::strerror(errno));
  require_size(size = std::filesystem::file_size(readable));
  head.resize(4096);
  head.resize(file.read(head.data(), static_cast<std::streamsize>(head.size())).gcount());
}

void DataFile::unpack()
{
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> packed(gzopen(readable.c_str(), "rb"), gzclose);
  if (!packed)
    fail_to_open(entry.path, std::strerror(errno));
  scratch = make_scratch_folder();
  // GDAL knows some formats by their names.
  const std::filesystem::path name = std::filesystem::path(entry.path).filename();
  readable = scratch ? *scratch + '/' +
                           (comparable(name.extension()) == ".gz" ? name.stem() : name).string()
                     : "";
  if (scratch)
    link_side_files(std::filesystem::absolute(entry.path), readable);
  std::ofstream copy(readable, std::ios::binary);
  std::string piece(1U << 18U, '\0');
  int count = 0;
  for (size = 0; copy && (count = gzread(packed.get(), piece.data(), piece.size())) > 0;)
  {
    require_size(size += count);
    copy.write(piece.data(), count);
  }
  if (!copy.flush())
    fail("there is no room for an unpacked copy. Set TMPDIR to a folder that has some.");
  int status = Z_OK;
  gzerror(packed.get(), &status);
  if (status != Z_OK)
    fail("it is damaged or cut short, and cannot be unpacked. Copy it again.");
}

void DataFile::require_size(const std::uintmax_t n_bytes) const
{
  if (n_bytes > most_data_mebibytes << 20U)
    throw InputError(fmt::format("{} is larger than {} MiB, the limit for a data file. Cut it down "
                                 "to the box, or coarsen it.",
                                 quote(entry.path), most_data_mebibytes));
}

void DataFile::require_room(const double n_values) const
{
  if (!(n_values >= 2 && n_values <= most_data_values))
    fail(fmt::format("it has {:.3g} values, and ridg takes from 2 to {:.0e}.{}", n_values,
                     most_data_values,
                     n_values > 2 ? " Cut it down to the box, or coarsen it." : ""));
}

void DataFile::fail(const std::string &reason) const
{
  throw InputError(entry.path + ": " + reason);
}

void DataFile::fail(const std::size_t line, const std::string &reason) const
{
  throw InputError(fmt::format("{}:{}: {}", entry.path, line, reason));
}
} // namespace ridg::internal
