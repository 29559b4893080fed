#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/linear/linear_stages.h>

namespace ridg::internal
{
/// The regions of all probes take their sub-steps as one set of cells.
template <typename Pack>
class LinearFollower : public ProbeFollower
{
public:
  LinearFollower(const BlockOperator<Pack> &all, CutOperator *all_elements, InflowMoments &inflow,
                 const ProbePoints &probes);

  Matrix follow(State &state, const Step &step, unsigned int n_sub_steps) override;

private:
  InflowMoments &inflow;
  const ProbePoints &probes;
  CutOperator *elements; ///< null unless a region touches one
  BlockOperator<Pack> blocks;
  LinearStages<Pack> stages;
  Records<Pack> records;
};
} // namespace ridg::internal
