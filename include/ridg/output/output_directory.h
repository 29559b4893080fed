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

/// Where a file is written before it gets its name.
std::filesystem::path unfinished_name(const std::filesystem::path &path);

std::string write_failure(const std::filesystem::path &path, const std::string &reason);

/// Throws InputError if a directory could not be made or written. It leaves no trace.
void require_writable(const std::filesystem::path &directory);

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

  /// Like claim(), for files that are known to be ridg's, such as a checkpoint that was copied
  /// here.
  void adopt(const std::vector<std::string> &names);

  /// Removes those of ridg's files whose name is `chosen`.
  void remove_own(const std::function<bool(const std::string &)> &chosen);

  /// Claims a file and writes the root's `content`.
  void write(const std::string &name, const std::string &content);

  std::filesystem::path path(const std::string &name) const { return directory / name; }

private:
  void add_names(const std::vector<std::string> &names, bool may_exist);

  std::filesystem::path directory;
  Communicator communicator;
  std::set<std::string> claimed;
};
} // namespace ridg::internal
