#pragma once

#include <filesystem>
#include <string>

namespace ridg::internal
{
/// An open file. Each call throws RunError with the system's reason.
class File
{
public:
  /// The flags are those of open().
  File(const std::filesystem::path &path, int flags);
  File(const File &) = delete;
  File &operator=(const File &) = delete;
  ~File();

  void write(const void *data, std::size_t size, std::size_t offset) const;
  void read(void *data, std::size_t size, std::size_t offset) const;

  /// Waits for the disk, and has later reads go there too.
  void sync() const;

  const int descriptor;
};

/// Writes a file under another name and renames it, so that readers and crashes see the old or the
/// new content. Throws RunError.
void write_atomically(const std::filesystem::path &path, const std::string &content);

/// Where a file is written before it gets its name.
std::filesystem::path unfinished_name(const std::filesystem::path &path);

/// Adds `text` ahead of the `ending` that a file has, in one write. If that fails, the file stays
/// as it was. Throws RunError.
void insert_before_ending(const std::filesystem::path &path, const std::string &text,
                          const std::string &ending = "");

std::string write_failure(const std::filesystem::path &path, const std::string &reason);

/// Throws InputError if a directory could not be made or written. It leaves no trace.
void require_writable(const std::filesystem::path &directory);

/// Replaces a leading `~` or `~user` as a shell does.
std::string expand_home(const std::string &path);
} // namespace ridg::internal
