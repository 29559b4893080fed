#pragma once

#include <ridg/base/communicator.h>

#include <filesystem>
#include <memory>
#include <ridg/output/directory_lock.h>
#include <set>
#include <string>
#include <vector>

namespace ridg::internal
{

/// A run's directory. A list of the files that ridg wrote lets a fresh run move them out of the way
/// without touching any other. All calls but path() are collective.
class OutputDirectory
{
public:
  using NameFilter = std::function<bool(const std::string &)>;

  /// Creates and locks the directory. Throws InputError if it cannot be written, or is in use.
  OutputDirectory(std::filesystem::path directory, const Communicator &communicator);

  /// Throws InputError if a file whose name is `needed` exists and is not ridg's. It changes
  /// nothing.
  void require_free(const NameFilter &needed) const;
  bool is_foreign(const std::string &name) const;

  /// Moves an earlier run's files to `previous/`, in place of those of the run before. A run with
  /// neither checkpoint nor summary never displaces one that has either. Returns what it did, on
  /// the root.
  std::string set_earlier_run_aside();

  /// Lists files that are about to be written. Throws InputError if one exists and is not ridg's.
  void claim(const std::vector<std::string> &names);

  /// Like claim(), for files that are known to be ridg's, such as a checkpoint that was copied
  /// here.
  void adopt(const std::vector<std::string> &names);

  /// Removes those of ridg's files whose name is `chosen`.
  void remove_own(const NameFilter &chosen);

  /// Claims a file and writes the root's `content`.
  void write(const std::string &name, const std::string &content);

  /// Adds the root's `text` to a file, as insert_before_ending() does.
  void extend(const std::string &name, const std::string &text, const std::string &ending = "");

  /// Writes a claimed file of this rank's own. Not collective.
  void write_own(const std::string &name, const std::string &content);

  /// Waits until all that was written is on the disk.
  void sync();

  std::vector<std::string> warnings;

  std::filesystem::path path(const std::string &name) const { return directory / name; }

private:
  void add_names(const std::vector<std::string> &names, bool may_exist);

  std::filesystem::path directory;
  Communicator communicator;
  std::shared_ptr<DirectoryLock> lock; ///< on the root
  std::set<std::string> claimed;
  std::set<std::string> unsynced;
};
} // namespace ridg::internal
