#pragma once

#include <optional>
#include <ridg/output/files.h>

namespace ridg::internal
{
/// Keeps other runs out of a directory. The system lifts the lock when its process ends in any way.
class DirectoryLock
{
public:
  /// Throws InputError if another process holds it.
  explicit DirectoryLock(const std::filesystem::path &directory);
  DirectoryLock(const DirectoryLock &) = delete;
  DirectoryLock &operator=(const DirectoryLock &) = delete;
  ~DirectoryLock();

  bool is_held = false; ///< not on a file system without locks

private:
  std::filesystem::path path;
  std::optional<File> file;
};
} // namespace ridg::internal
