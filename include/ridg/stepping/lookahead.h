#pragma once

#include <ridg/mesh/locator.h>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// What the state at the start of a step does not show: speeds that a changing velocity, inflow
/// data or a source bring about during the step, and those that lie between a scalar's values. It
/// samples the centres of cells and the nodes of inflow faces.
class Lookahead
{
public:
  struct Forecast
  {
    double wave_rate = 0; ///< the largest |speed| / dx
    double stiffness = 0; ///< the spectral radius of the source's Jacobian
    /// The range of the first variable that flows in.
    std::array<double, 2> entering{HUGE_VAL, -HUGE_VAL};
    std::vector<double> inflow_sizes; ///< of each conserved variable
  };

  Lookahead(const Space &space, const Problem &problem);

  bool is_needed() const { return looks_at_cells || problem.has_inflow() || has_fans; }

  /// Collective.
  Forecast look(const State &state, double time, double step_size);

private:
  void look_at_inflow(Forecast &forecast);
  void look_at_cells_of(const CellGroup &group, const State &state, double elapsed,
                        Forecast &forecast);
  void raise_narrow_sources(const CellGroup &group, PointState &rates) const;
  void follow_drift(const Patch &cells, double elapsed, PointState &means);
  Vec stiffness(const Points &centres, const PointState &means, const PointState &rates,
                double elapsed, const Forecast &forecast);
  double fan_rate(const State &state, const Forecast &forecast);

  const Space &space;
  const Problem &problem;
  std::size_t m;
  bool is_drifting;
  bool looks_at_cells;
  bool has_fans;
  bool source_may_switch;
  double trace = 0; ///< of the first variable: next to a vacuum
  Locator locator;
  Locator face_locator;
  Locator inflow_locator;
  CellFlags has_narrow_source;
  std::vector<CellGroup> cell_groups;
  std::array<std::vector<CellGroup>, max_faces> inflow_groups;
  std::vector<double> instant;
  std::vector<double> reduced;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
