#pragma once

#include <ridg/equations/points.h>
#include <ridg/geometry/box.h>

#include <algorithm>

namespace ridg::internal
{
/// Any points of the unit cell, in a cell per lane. Those on its faces lie just inside it, since
/// data may jump there.
class CellPoints final : public PointSet
{
public:
  CellPoints(const Box &box, const Field &coefficient_field, const PerLane<Index> &cells,
             const std::vector<Coordinates> &places, const double time)
      : count(places.size()), rows((n_position_rows + coefficient_field.size) * count, Vec(time))
  {
    for (unsigned int k = 0; k < box.dim; ++k)
      for (std::size_t i = 0; i < count * n_lanes; ++i)
        as_doubles(&rows[k * count])[i] = box.coordinate(
            k, cells[i % n_lanes][k] + std::clamp(places[i / n_lanes][k], 1e-10, 1 - 1e-10));
    if (coefficient_field)
      coefficient_field(count, position(), &rows[n_position_rows * count]);
  }

  Points points() { return {count, *this}; }
  Rows position() override { return {rows.data(), count}; }
  Rows coefficients(unsigned int /*side*/) override
  {
    return {rows.data() + n_position_rows * count, count};
  }

private:
  std::size_t count;
  std::vector<Vec> rows;
};
} // namespace ridg::internal
