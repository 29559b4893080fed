#pragma once

#include <ridg/expressions/interval.h>
#include <ridg/numerics/multi_index.h>

#include <memory>
#include <optional>
#include <vector>

namespace ridg::internal
{
/// Bounds on the arguments of a table.
using Reach = std::array<Interval, max_dimension>;

/// Values on a grid of one to three rising axes. Between its points it is multilinear, and beyond
/// its edges constant.
struct DataTable
{
  /// How many of the points that some arguments use are holes.
  enum class Holes
  {
    none,
    some,
    all
  };

  DataTable() = default;
  /// A NaN is a hole. It takes the value of the nearest point that has one, so that a cell at the
  /// outline of the data can be set up.
  DataTable(std::vector<std::vector<double>> axes, std::vector<double> given);

  Index extent() const;
  std::size_t size() const { return volume(extent()); }

  double at(const Coordinates &point) const;
  Interval bounds(const Reach &reach) const;

  bool is_nearest_to_hole(const Coordinates &point) const;
  Holes holes_in(const Reach &reach) const;
  /// One that lies within a `part` of the `whole`, or that the part uses beyond the ends of the
  /// whole. A part that uses only holes finds one too.
  std::optional<Index> find_hole(const Reach &part, const Reach &whole) const;
  /// The most intervals of an axis that the reach spans.
  double span(const Reach &reach) const;

  std::vector<std::vector<double>> axes;
  std::shared_ptr<const double> values; ///< first axis fastest
  std::shared_ptr<const char> is_hole;  ///< null if there are none
};

inline Reach reach_of(const Coordinates &point)
{
  return {{{point[0], point[0]}, {point[1], point[1]}, {point[2], point[2]}}};
}
} // namespace ridg::internal
