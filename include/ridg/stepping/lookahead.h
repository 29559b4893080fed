#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/locator.h>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// What the state at the start of a step does not show: speeds that a changing velocity, inflow
/// data or a source bring about during the step. It samples the centres of cells and of inflow
/// faces.
class Lookahead
{
public:
  struct Forecast
  {
    double wave_rate = 0;   ///< the largest |speed| / dx
    double stiffness = 0;   ///< the largest rate at which the source changes a variable
    double inflow_size = 0; ///< the largest conserved variable that flows in
    double source_size = 0;
    double lowest_inflow = HUGE_VAL; ///< of the first component
    double highest_inflow = -HUGE_VAL;
  };

  Lookahead(const Space &space, const Problem &problem);

  bool is_needed() const { return looks_at_cells || problem.has_inflow(); }

  /// Collective.
  Forecast look(const State &state, double time, double step_size);

private:
  void follow_drift(const Patch &cells, double elapsed);
  void look_at_source(const Points &points, double elapsed, Forecast &forecast);

  const Space &space;
  const Problem &problem;
  bool is_drifting;
  bool looks_at_cells;
  Locator locator;
  Locator face_locator;
  std::vector<std::pair<CellGroup, int>>
      groups; ///< with their inflow face, or -1 for their centres
  std::vector<double> sample_time;
  std::vector<double> reduced;
  std::vector<Vec> values;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
