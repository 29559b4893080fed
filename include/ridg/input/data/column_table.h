#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
/// Reads rows with one to three coordinates and then values, in any order. It passes over the file
/// several times, so that it holds little more than the result.
Grid read_column_table(const DataFile &file);
} // namespace ridg::internal
