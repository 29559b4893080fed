#pragma once

#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
/// The greatest depth so far on the subcells of each owned cell, from the states that it is shown.
class HighWater
{
public:
  explicit HighWater(const Space &space);

  void include(const Solution &solution);
  double at(const std::size_t cell, const std::size_t subcell) const
  {
    return depths[cell * subcells.count + subcell];
  }
  /// At a point of the unit cell.
  double at(const std::size_t cell, const Coordinates &point) const
  {
    return at(cell, subcells.find(point));
  }

  std::vector<double> depths;

private:
  const Space &space;
  Subcells subcells;
  std::vector<Vec> polynomial;
  std::vector<Vec> samples;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
