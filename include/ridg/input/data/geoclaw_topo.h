#pragma once

#include <ridg/input/data/ascii_raster.h>

namespace ridg::internal
{
bool is_geoclaw_topo(const DataFile &file, const std::vector<HeaderLine> &lines);

/// Types 2 and 3 of GeoClaw's topo and dtopo files, whose headers have each value before its label.
/// Type 1 is a table of columns.
Grid read_geoclaw_topo(const DataFile &file, const std::vector<HeaderLine> &lines);
} // namespace ridg::internal
