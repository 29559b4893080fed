#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
/// Reads one band of a raster through GDAL, which must be installed. Nothing if GDAL does not know
/// the format.
std::optional<Grid> read_gdal_raster(const DataFile &file);
} // namespace ridg::internal
