#pragma once

#include <string>
#include <vector>

namespace ridg::internal
{
std::string trim(const std::string &text);

/// Trimmed pieces between the separators that stand outside parentheses. Blank text has no pieces.
std::vector<std::string> split(const std::string &text, char separator);

std::string join(const std::vector<std::string> &pieces, const std::string &separator);

/// Whether it stands there with no letter, digit or '_' beside it.
bool has_word(const std::string &text, const std::string &word);

/// Lower case without blanks, hyphens and underscores, so that `End time` matches `end_time`.
std::string comparable(const std::string &name);

/// The candidate with the smallest edit distance to `name`.
std::string nearest(const std::string &name, const std::vector<std::string> &candidates);

/// `text` in quotes for a message: shortened, and with control characters replaced.
std::string quote(const std::string &text);
/// Appends `suffix` to each name that is `taken`, until it differs from all of both lists.
std::vector<std::string> distinct_names(std::vector<std::string> names,
                                        const std::vector<std::string> &taken,
                                        const std::string &suffix);

} // namespace ridg::internal
