#pragma once

#include <ridg/input/data/data_file.h>

namespace ridg::internal
{
/// Calls `visit(number, text)` for one line after the other, while that returns true. It decodes
/// them as decode_lines() does, but holds only a piece of the file.
void for_each_line(const DataFile &file,
                   const std::function<bool(unsigned int, std::string_view)> &visit);

bool is_text(const DataFile &file);
} // namespace ridg::internal
