#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/linear/linear_stages.h>

namespace ridg::internal
{
/// The regions of some cells take their sub-steps as one set of cells.
template <typename Pack>
class LinearFollower : public ProbeFollower, public CellFollower
{
public:
  /// `probes` lie in those `cells`, and may be null.
  LinearFollower(const BlockOperator<Pack> &all, CutOperator *all_elements, InflowMoments &inflow,
                 const CellFlags &cells, const ProbePoints *probes);

  Matrix follow(State &state, const Step &step, unsigned int n_sub_steps) override;
  void follow(const State &state, const Step &step, unsigned int n_sub_steps, State &shown,
              const std::function<void()> &look) override;

private:
  void take_sub_steps(const State &state, const Step &step, unsigned int n_sub_steps,
                      const std::function<void(const std::vector<Pack> &)> &look);

  InflowMoments &inflow;
  const ProbePoints *probes;
  CutOperator *elements; ///< null unless a region touches one
  BlockOperator<Pack> blocks;
  LinearStages<Pack> stages;
  Records<Pack> records;
};
} // namespace ridg::internal
