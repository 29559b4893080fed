#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/runge_kutta/stage_operator.h>
#include <ridg/mesh/exchange.h>

namespace ridg::internal
{
/// For any law: each lane holds the region of one probe.
class NodalFollower : public ProbeFollower
{
public:
  NodalFollower(const Space &space, const Problem &problem, const Scheme &scheme,
                const ProbePoints &probes);

  Matrix follow(State &state, const Step &step, unsigned int n_sub_steps) override;

private:
  /// Regions of one shape.
  struct Group
  {
    Patch patch;
    Index centre;
    std::vector<std::size_t> probes;
    std::vector<Offsets> cells;
    Obstacles obstacles = {};
  };

  void read(const Group &group, const Vec *values, double *column);

  Discretization shared;
  const ProbePoints &probes;
  StagePlan plan;
  StageOperator stage;
  Runs runs;
  InflowSamples inflow;
  Exchange exchange;
  std::vector<Group> groups;
  std::vector<Vec> values;
  std::vector<Vec> tensor;
  std::vector<Vec> unknowns;
};
} // namespace ridg::internal
