#pragma once

#include <ridg/input/data/dates.h>

#include <functional>
#include <string>
#include <vector>

namespace ridg::internal
{
enum class DecimalMark
{
  unknown,
  point,
  comma
};

/// What a definition in `Data` says of one file.
struct DataEntry
{
  enum class Units
  {
    unknown,
    degrees,
    metres
  };

  /// As a parameter file in any directory would give it.
  std::string text() const;

  std::string path;
  std::string column;         ///< or the variable, or the band
  std::vector<double> extent; ///< the first and the last coordinate of each argument
  std::vector<double> no_data;
  bool has_holes = false; ///< whether it says nodata(), with values or without
  bool is_overlaid = false;
  Units units = Units::unknown;
  DecimalMark decimal_mark = DecimalMark::unknown;
  DateOrder date_order = DateOrder::unknown;
};

/// Reads `file:column option(...) option(...)`, or several of those in `overlay(..., ...)`. Paths
/// are relative to the `directory`, in which it looks to tell a ':' of a file's name.
std::vector<DataEntry>
parse_data_entries(const std::string &text, const std::string &directory,
                   const std::function<double(const std::string &)> &to_number);

/// The one file with its options, or the overlay of several.
std::string as_definition(const std::vector<std::string> &files);
/// The same definition, with its paths taken from the working directory.
std::string with_absolute_paths(const std::string &text);
} // namespace ridg::internal
