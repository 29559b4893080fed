#include <cstring>
#include <fcntl.h>
#include <fmt/format.h>
#include <fstream>
#include <pwd.h>
#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/output/files.h>
#include <unistd.h>

namespace ridg::internal
{
namespace
{
namespace fs = std::filesystem;

void check(const bool is_fine)
{
  if (!is_fine)
    throw RunError(std::strerror(errno));
}

template <typename Call, typename Byte>
void transfer(const Call &call, const int descriptor, Byte *data, const std::size_t size,
              const std::size_t offset)
{
  for (std::size_t done = 0; done < size;)
  {
    const ssize_t count = call(descriptor, data + done, size - done, offset + done);
    check(count >= 0);
    if (count == 0)
      throw RunError("it ends too early");
    done += count;
  }
}
} // namespace

File::File(const fs::path &path, const int flags)
    : descriptor(open(path.c_str(), flags | O_CLOEXEC, 0666))
{
  check(descriptor >= 0);
}

File::~File()
{
  close(descriptor);
}

void File::write(const void *data, const std::size_t size, const std::size_t offset) const
{
  transfer(pwrite, descriptor, static_cast<const char *>(data), size, offset);
}

void File::read(void *data, const std::size_t size, const std::size_t offset) const
{
  transfer(pread, descriptor, static_cast<char *>(data), size, offset);
}

void File::sync() const
{
  // Some file systems cannot sync a directory.
  check(fsync(descriptor) == 0 || errno == EINVAL);
  posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
}

fs::path unfinished_name(const fs::path &path)
{
  return path.string() + ".partial";
}

std::string write_failure(const fs::path &path, const std::string &reason)
{
  return fmt::format("cannot write {}: {}. Earlier output is intact. Make room, or choose another "
                     "Output/Directory.",
                     quote(path.string()), reason);
}

void require_writable(const fs::path &directory)
{
  std::error_code error;
  fs::path existing = fs::absolute(directory, error);
  while (existing.has_relative_path() && !fs::exists(existing, error))
    existing = existing.parent_path();
  std::string probe = (existing / ".ridg-XXXXXX").string();
  if (mkdtemp(probe.data()) == nullptr)
    throw InputError(fmt::format("cannot write to {}: {}. Choose another directory.",
                                 quote(directory.string()), std::strerror(errno)));
  fs::remove(probe, error);
}

void write_atomically(const fs::path &path, const std::string &content)
{
  const fs::path unfinished = unfinished_name(path);
  std::ofstream file(unfinished, std::ios::binary);
  file << content;
  file.close();
  std::error_code error(file ? 0 : errno, std::generic_category());
  if (file)
    fs::rename(unfinished, path, error);
  if (!file || error)
  {
    std::error_code ignored;
    fs::remove(unfinished, ignored);
    throw RunError(write_failure(path, error.message()));
  }
}

void insert_before_ending(const fs::path &path, const std::string &text, const std::string &ending)
{
  try
  {
    const File file(path, O_WRONLY | O_CREAT);
    const std::size_t size = std::max<std::size_t>(fs::file_size(path), ending.size());
    try
    {
      file.write((text + ending).data(), text.size() + ending.size(), size - ending.size());
    }
    catch (const RunError &)
    {
      fs::resize_file(path, size);
      file.write(ending.data(), ending.size(), size - ending.size());
      throw;
    }
  }
  catch (const std::runtime_error &error)
  {
    throw RunError(write_failure(path, error.what()));
  }
}

std::string expand_home(const std::string &path)
{
  if (path.rfind('~', 0) != 0)
    return path;
  const std::string user = path.substr(1, std::min(path.find('/'), path.size()) - 1);
  const char *home = user.empty() ? std::getenv("HOME") : nullptr;
  if (const passwd *entry =
          home != nullptr ? nullptr : (user.empty() ? getpwuid(getuid()) : getpwnam(user.c_str())))
    home = entry->pw_dir;
  return home == nullptr ? path : home + path.substr(1 + user.size());
}
} // namespace ridg::internal
