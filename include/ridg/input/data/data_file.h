#pragma once

#include <ridg/input/data/data_entry.h>

#include <cstdint>
#include <memory>

namespace ridg::internal
{
/// A file that readers can open by its path, and more than once. A pipe or a gzipped file is
/// copied to a temporary one for that.
class DataFile
{
public:
  /// Refuses one of more than 512 MiB.
  explicit DataFile(DataEntry given);

  /// These throw an InputError that starts with the place.
  [[noreturn]] void fail(const std::string &reason) const;
  [[noreturn]] void fail(std::size_t line, const std::string &reason) const;

  bool starts_with(const std::string_view signature) const { return head.rfind(signature, 0) == 0; }
  /// Refuses a grid of that many values if they are too many.
  void require_room(double n_values) const;

  DataEntry entry;
  std::string readable;  ///< an absolute path, which no library takes for a URL
  std::string extension; ///< in lower case, with its dot and without a .gz
  std::string head;      ///< the first 4 KiB
  std::uintmax_t size = 0;
  bool is_folder = false;

private:
  void require_size(std::uintmax_t n_bytes) const;
  void read_head();
  void unpack();

  std::shared_ptr<const std::string> scratch; ///< a folder, which goes with the pointer
};
} // namespace ridg::internal
