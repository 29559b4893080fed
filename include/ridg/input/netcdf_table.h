#pragma once

#include <ridg/expressions/data_table.h>

namespace ridg::internal
{
bool is_netcdf(const std::string &bytes);

/// Reads a variable on its coordinate variables. Without a name, there must be only one. An
/// InputError starts with the `path`.
DataTable read_netcdf_table(const std::string &path, std::string bytes,
                            const std::string &variable);
} // namespace ridg::internal
