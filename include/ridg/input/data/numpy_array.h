#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
bool is_numpy_array(const DataFile &file);

/// Reads a .npy file. Its axes run from its last index to its first, and have no coordinates.
Grid read_numpy_array(const DataFile &file);
} // namespace ridg::internal
