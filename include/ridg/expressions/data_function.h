#pragma once

#include <ridg/expressions/data_layer.h>

namespace ridg::internal
{
/// One table as a function in expressions, or several that lie over one another.
struct DataFunction
{
  DataFunction(std::string name, std::vector<DataLayer> given);
  DataFunction(const DataFunction &) = delete;
  DataFunction &operator=(const DataFunction &) = delete;
  ~DataFunction() = default;

  unsigned int arity() const { return layers.front().table.axes.size(); }

  double at(const Coordinates &point) const;
  /// The same, but NaN where that takes anything from a hole.
  double strictly_at(const Coordinates &point) const;
  /// Whether the nearest value is.
  bool is_missing(const Coordinates &point) const;

  Interval bounds(const Reach &reach) const;
  /// On is_missing(), as 0 or 1.
  Interval bounds_on_missing(const Reach &reach) const;

  std::string name;
  std::vector<DataLayer> layers; ///< the finest first
  std::string source;            ///< as a parameter file in any directory would give it
  std::uint32_t checksum = 0;    ///< of its axes and values
  Operation operation;
  std::string test_name;
  Operation test; ///< for is_missing()

private:
  /// The layer that holds there, with the point in its own coordinates.
  std::pair<const DataLayer *, Coordinates> top_at(const Coordinates &point) const;
};
} // namespace ridg::internal
