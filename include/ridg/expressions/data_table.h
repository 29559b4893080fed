#pragma once

#include <ridg/expressions/interval.h>

#include <string>
#include <vector>

namespace ridg::internal
{
/// Values on a grid of one to three axes. Between its points it is multilinear, and beyond its
/// edges constant.
struct DataTable
{
  /// Sorts the axes into ascending order, and the values with them.
  void sort_axes();
  double at(const std::array<double, 3> &point) const;
  /// Bounds on the values for arguments within these bounds.
  Interval bounds(const std::array<Interval, 3> &arguments) const;
  /// A missing value that such arguments would use, as text with its place. Otherwise it is empty.
  std::string find_missing(const std::array<Interval, 3> &arguments) const;

  std::vector<std::vector<double>> axes;
  std::vector<double> values;      ///< first axis fastest; NaN where one is missing
  std::vector<unsigned int> lines; ///< of each value, if it comes from text
};

/// A table as a function in expressions.
struct DataFunction
{
  DataFunction(std::string name, std::string path, DataTable table, std::uint32_t checksum);
  DataFunction(const DataFunction &) = delete;
  DataFunction &operator=(const DataFunction &) = delete;
  ~DataFunction() = default;

  std::string name;
  std::string path;
  std::string source; ///< as a parameter file in any directory would give it
  DataTable table;
  std::uint32_t checksum; ///< of its axes and values
  Operation operation;
};
} // namespace ridg::internal
