#pragma once

#include <ridg/base/communicator.h>

#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace ridg::internal
{
/// Writes a file under another name and renames it, so that readers and crashes see the old or the
/// new content. Throws RunError.
void write_atomically(const std::filesystem::path &path, const std::string &content);

/// A run's directory. A list of the files that ridg wrote lets a fresh run move them out of the way
/// without touching any other. All calls but path() are collective.
class OutputDirectory
{
public:
  /// Creates the directory. Throws InputError if it cannot be written.
  OutputDirectory(std::filesystem::path directory, const Communicator &communicator);

  /// Moves an earlier run's files to `previous/`, in place of those of the run before.
  void set_earlier_run_aside();

  /// Lists files that are about to be written. Throws InputError if one exists and is not ridg's.
  void claim(const std::vector<std::string> &names);

  /// Claims a file and writes the root's `content`.
  void write(const std::string &name, const std::string &content);

  std::filesystem::path path(const std::string &name) const { return directory / name; }

private:
  std::filesystem::path directory;
  Communicator communicator;
  std::set<std::string> claimed;
};
} // namespace ridg::internal
