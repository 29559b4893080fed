#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
/// Tells a file's format by its content, and by its name where that says nothing, and calls its
/// reader.
Grid read_grid(const DataFile &file);
} // namespace ridg::internal
