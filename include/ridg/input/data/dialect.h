#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace ridg::internal
{
using Fields = std::vector<std::string_view>;

/// How a text separates its fields.
struct Dialect
{
  /// Without quotes and blanks. Returns how many there are with the empty ones at the end, which it
  /// drops.
  std::size_t split(std::string_view line, Fields &fields) const;

  char separator;           ///< a blank stands for any run of blanks and tabs
  bool has_comments = true; ///< after a '#'
};

/// A line that starts with #, %, ! or //, without those. Nothing if it is no such line.
std::optional<std::string_view> comment_in(std::string_view line);
} // namespace ridg::internal
