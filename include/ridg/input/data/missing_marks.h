#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
/// Makes the entry's nodata() values missing, and infinite ones. Without that option, warns of a
/// value that looks like such a mark.
void apply_missing_marks(const DataFile &file, Grid &grid);
} // namespace ridg::internal
