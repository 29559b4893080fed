#pragma once

#include <ridg/expressions/data_layer.h>
#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

namespace ridg::internal
{
/// Where and when a run takes place, as far as it says.
struct WorldFrame
{
  std::optional<Place> origin;
  std::optional<Date> start;
};

/// Gives the axes the entry's extent, or refuses one without coordinates.
void place_in_extent(const DataFile &file, Grid &grid);

/// Turns dates and other times into seconds of the run.
void place_in_time(const DataFile &file, Grid &grid, const std::optional<Date> &start);

/// Finds out whether a grid is geographic, and sets what the `layer` needs to project it.
void place_on_earth(const DataFile &file, Grid &grid, const std::optional<Place> &origin,
                    DataLayer &layer);
} // namespace ridg::internal
