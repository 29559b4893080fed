#pragma once

#include <ridg/laws/water/terrain.h>
#include <ridg/laws/water/water_form.h>
#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
/// Reads the water on the subcells of any cell, over the true bed. A change between the polynomial
/// and the subcells so changes nothing that is measured here.
class WaterColumns
{
public:
  /// `terrain` is null for a flat bed.
  WaterColumns(const Space &space, const WaterForm &form, std::shared_ptr<const Terrain> terrain);

  /// Whether some of these cells have water.
  bool has_water(const Solution &solution, const Offsets &cells) const;
  /// Makes the calls below speak of a cell per lane.
  void read(const Solution &solution, const Offsets &cells);

  Vec depth(const std::size_t i) const { return record[i]; }
  Vec bed(const std::size_t i) const { return terrain ? heights[i] : Vec(0.0); }
  /// Zero where it is dry.
  Vec squared_speed(std::size_t i) const;
  /// The integral over the cells of h |u|^2 / 2 + g h (b + h / 2 - level): the energy per density,
  /// with heights that count from `level`. If `is_above_rest`, it is less that of a lake at this
  /// level, and never negative.
  Vec energy(double level, bool is_above_rest) const;

  const std::size_t count; ///< subcells per cell

private:
  const Space &space;
  const WaterForm &form;
  std::shared_ptr<const Terrain> terrain;
  SubcellRecords no_records;
  std::vector<Vec> record;
  std::vector<Vec> heights;
  std::vector<Vec> weights;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
