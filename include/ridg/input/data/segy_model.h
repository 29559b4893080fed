#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
bool is_segy(const DataFile &file);

/// Reads a model whose traces run down a line or a grid, through segyio. The depth is the last
/// axis.
Grid read_segy_model(const DataFile &file);
} // namespace ridg::internal
