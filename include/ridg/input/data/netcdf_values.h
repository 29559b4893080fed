#pragma once

#include <ridg/input/data/netcdf_file.h>

#include <array>

namespace ridg::internal
{
/// Unpacked, and with NaN for what is missing, as sections 2.5.1 and 8.1 of the CF conventions and
/// the attribute conventions of the netCDF User Guide say. Files are careless with the valid range
/// of an axis, so that an axis has none.
std::vector<double> netcdf_values(const NetcdfFile &file, const NetcdfVariable &variable,
                                  bool is_axis, std::vector<std::string> &warnings);
/// Its scale and its offset.
std::array<double, 2> packing_of(const NetcdfVariable &variable);
} // namespace ridg::internal
