#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/grid.h>

#include <cmath>

namespace ridg::internal
{
/// A line of a raster's header.
struct HeaderLine
{
  unsigned int number;
  std::string label; ///< as comparable() makes it; empty if there is none
  bool label_is_first;
  std::vector<double> values;
};

/// The first ten lines that hold anything, up to one that is no label with one or two numbers.
std::vector<HeaderLine> header_lines(const DataFile &file);

/// What the header of an ESRI or GeoClaw raster says. Its rows run from north to south.
struct AsciiRaster
{
  struct Direction
  {
    double count = 0;
    double start = NAN;
    double step = NAN;
    bool starts_at_corner = false; ///< of the first cell, and not at its value
  };

  /// Reads the values, which may be spread over lines in any way.
  Grid read(const DataFile &file) const;

  std::vector<Direction> directions; ///< x, y and perhaps t
  double no_data = NAN;
  unsigned int last_header_line = 0;
};
} // namespace ridg::internal
