#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ridg::internal
{
/// How a text separates its fields.
struct Dialect
{
  /// The one under which most of the lines are rows of numbers.
  static Dialect of(const std::vector<std::string> &lines);

  /// Without quotes, blanks and a comment. A line that holds nothing else has no fields.
  std::vector<std::string> fields(const std::string &line) const;
  /// An empty field, or a word for a missing value, is NaN.
  std::optional<double> number(std::string field) const;

  char separator; ///< a blank stands for any run of them
};

/// Throws an InputError that starts with the place in the file.
[[noreturn]] void fail_at_line(const std::string &path, std::size_t line,
                               const std::string &reason);
} // namespace ridg::internal
