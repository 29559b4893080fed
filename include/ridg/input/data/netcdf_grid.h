#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
bool is_netcdf(const DataFile &file);

/// Reads a variable on its coordinates. Without a name, there must be only one. ANUGA's .tms files
/// are netCDF too.
Grid read_netcdf_grid(const DataFile &file);
} // namespace ridg::internal
