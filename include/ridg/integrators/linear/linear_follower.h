#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/linear/linear_stages.h>

namespace ridg::internal
{
/// The regions of all probes take their sub-steps as one set of cells.
class LinearFollower : public ProbeFollower
{
public:
  LinearFollower(const BlockOperator &all, CutOperator *all_elements, InflowMoments &inflow,
                 const ProbePoints &probes);

  Matrix follow(State &state, const Step &step, unsigned int n_sub_steps) override;

private:
  InflowMoments &inflow;
  const ProbePoints &probes;
  CutOperator *elements; ///< null unless a region touches one
  BlockOperator blocks;
  LinearStages stages;
  BlockOperator::Records records;
};
} // namespace ridg::internal
