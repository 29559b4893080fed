#pragma once

#include <ridg/analysis/diagnostics.h>
#include <ridg/laws/water/water_columns.h>

namespace ridg::internal
{
/// The water's energy, and what each subcell has seen in the states that it is shown: its greatest
/// depth and speed, and when it was first wet.
class FloodRecord : public Diagnostics
{
public:
  FloodRecord(const Space &space, const WaterForm &form, std::shared_ptr<const Terrain> terrain);

  std::vector<double> history(const Solution &solution) override;
  void track(const Solution &solution, double time) override;
  double shown(std::size_t quantity, std::size_t cell, std::size_t subcell, const double *values,
               std::size_t stride) const override;

private:
  enum Quantity : unsigned int
  {
    greatest_depth,
    greatest_speed,
    arrival_time,
    n_quantities
  };

  double film(const State &state) const;

  const Space &space;
  const WaterForm &form;
  WaterColumns columns;
  std::vector<Vec> marks;
  double last_time = 0;
  bool has_tracked = false;
};
} // namespace ridg::internal
