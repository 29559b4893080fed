#include <fcntl.h>
#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/output/directory_lock.h>
#include <sys/file.h>
#include <sys/stat.h>

namespace ridg::internal
{
DirectoryLock::DirectoryLock(const std::filesystem::path &directory)
    : path(directory / ".ridg-lock")
{
  // A run that ends removes the file, so that the one just locked may no longer be the directory's.
  while (!is_held)
  {
    try
    {
      file.emplace(path, O_RDWR | O_CREAT);
    }
    catch (const RunError &error)
    {
      throw InputError("cannot lock " + quote(path.string()) + ": " + error.what() +
                       ". Choose another directory.");
    }
    if (flock(file->descriptor, LOCK_EX | LOCK_NB) != 0)
    {
      if (errno == EWOULDBLOCK)
        throw InputError("another run is writing to " + quote(directory.string()) +
                         ". Wait for it to end, or choose another directory.");
      return;
    }
    struct stat locked = {};
    struct stat named = {};
    is_held = fstat(file->descriptor, &locked) == 0 && stat(path.c_str(), &named) == 0 &&
              locked.st_ino == named.st_ino;
  }
}

DirectoryLock::~DirectoryLock()
{
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
}
} // namespace ridg::internal
