#pragma once

#include <ridg/expressions/data_table.h>

#include <string>
#include <vector>

namespace ridg::internal
{
/// Whether these lines start with the header of an ESRI ASCII grid.
bool is_esri_grid(const std::vector<std::string> &text);

/// Its rows run from north to south, and its values belong to the centres of its cells. An
/// InputError starts with the `path`.
DataTable read_esri_grid(const std::string &path, const std::vector<std::string> &text);
} // namespace ridg::internal
