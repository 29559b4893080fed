#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/linear/linear_stages.h>
#include <ridg/integrators/linear/local_series.h>
#include <ridg/integrators/linear/stencil_predictor.h>

namespace ridg::internal
{
/// All three methods for a linear law. Each predicts the Record of the mean over a step, and one
/// sparse corrector follows. Both sides of a face read the same waves, so that the step conserves.
///
/// RIDG predicts with stencils. The cells that have none take sub-steps, and so does the whole box
/// in a step whose size will not come often enough to repay a set-up.
class LinearIntegrator : public Integrator
{
public:
  LinearIntegrator(const Space &space, const Problem &problem, const Scheme &scheme);
  static Memory memory(const Box &box, const Problem &problem, const Scheme &scheme);

  double begin_step(State & /*state*/, double /*time*/) override { return setup.rate; }
  double rate_of_regular_steps() const override
  {
    return setup.scheme.planned_steps && stencils ? setup.rate : 0;
  }
  void prepare(const Step &step, const ProgressCallback &progress) override;
  bool advance(State &state, const Step &step) override;
  double stencil_share() const override { return plan.share; }

private:
  /// The cells without a stencil and their rim, which take sub-steps as one region.
  struct Islands
  {
    Islands(const BlockOperator &all, const InflowMoments &inflow, const CellFlags &members);
    BlockOperator blocks;
    LinearStages stages;
    BlockOperator::Records means;
  };

  unsigned int count_sub_steps(double step_size) const;
  void predict_islands(const State &state, double step_size);
  void correct(State &state, double step_size);

  LinearSetup setup;
  BlockTerms terms;
  InflowMoments inflow;
  StencilPlan plan;
  BlockOperator blocks;
  BlockOperator::Records means;
  double longest_sub_step = HUGE_VAL;
  std::optional<StencilPredictor> stencils;
  std::optional<Islands> islands;
  std::optional<LocalSeries> local_series;
  std::optional<LinearStages> stages;
  std::vector<double> inputs_by_run;
};
} // namespace ridg::internal
