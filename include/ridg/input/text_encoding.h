#pragma once

#include <string>
#include <vector>

namespace ridg::internal
{
/// The lines of a text file in UTF-8. Takes UTF-8, UTF-16 and Windows-1252 (so Latin-1), with or
/// without a byte-order mark and with any line ending. Unusual spaces become plain ones.
std::vector<std::string> decode_lines(const std::string &bytes, bool keeps_tabs = false);

bool is_utf8(const std::string &bytes);
} // namespace ridg::internal
