#pragma once

#include <ridg/expressions/data_table.h>

namespace ridg::internal
{
/// Reads columns of numbers on a grid, or an ESRI ASCII grid. `column` names the one with the
/// values; without a name, only one may follow the axes. An InputError starts with the `path`.
DataTable read_text_table(const std::string &path, const std::string &bytes,
                          const std::string &column);

/// The order that puts axes of these names as x, y, z and t. It keeps that of other names.
std::vector<std::size_t> order_of_axes(const std::vector<std::string> &names);
} // namespace ridg::internal
