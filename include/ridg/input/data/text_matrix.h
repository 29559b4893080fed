#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
/// Reads rows of values without coordinates. The first axis runs along a row.
Grid read_text_matrix(const DataFile &file);
} // namespace ridg::internal
