#pragma once

#include <ridg/expressions/data_layer.h>
#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
/// Sets the layer's map: two tables that give a projected grid's coordinates from metres east and
/// north of an origin, over and around the grid. With them, no rank but the one that reads needs
/// GDAL.
void tabulate_projection(const DataFile &file, const Grid &grid, const Place &origin,
                         DataLayer &layer);
} // namespace ridg::internal
