#pragma once

#include <ridg/input/data/ascii_raster.h>

namespace ridg::internal
{
bool is_esri_grid(const std::vector<HeaderLine> &lines);

/// Its values belong to the centres of its cells.
Grid read_esri_grid(const DataFile &file, const std::vector<HeaderLine> &lines);
} // namespace ridg::internal
