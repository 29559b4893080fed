#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/linear/absorbing_layers.h>
#include <ridg/integrators/linear/cut_corrector.h>
#include <ridg/integrators/linear/islands.h>
#include <ridg/integrators/linear/linear_accounts.h>
#include <ridg/integrators/linear/linear_stages.h>
#include <ridg/integrators/linear/local_series.h>
#include <ridg/integrators/linear/split_source.h>
#include <ridg/integrators/linear/stencil_predictor.h>

namespace ridg::internal
{
/// All three methods for a linear law. Each predicts the Record of the mean over a step, and one
/// sparse corrector follows. Both sides of a face read the same waves, so that the step conserves.
///
/// RIDG predicts with stencils. The cells that have none take sub-steps, and so does the whole box
/// in a step whose size will not come often enough to repay a set-up.
template <typename Pack>
class LinearIntegrator : public Integrator
{
public:
  LinearIntegrator(const Space &space, const Problem &problem, const Scheme &scheme);
  static Memory memory(const Box &box, const Problem &problem, const Scheme &scheme);

  double begin_step(State & /*state*/, double /*time*/) override { return setup.rate; }
  double rate_of_regular_steps() const override
  {
    return setup.scheme.path == Path::mixed && stencils ? setup.rate : 0;
  }
  void prepare(const Step &step, const ProgressCallback &progress) override;
  bool advance(State &state, const Step &step) override;
  double stencil_share() const override { return plan.share; }
  double stiffness() const override
  {
    return setup.stiffness *
           (elements ? std::max(1.0, elements->cuts.stiffness * elements->cuts.speed / setup.speed)
                     : 1);
  }
  std::unique_ptr<ProbeFollower> make_follower(const ProbePoints &probes) override;
  std::unique_ptr<CellFollower> make_cell_follower(const CellFlags &cells) override;
  const Materials *materials() const override { return &setup.materials; }
  const std::vector<PointShare> &point_shares() const override { return setup.points; }
  CellRecords layer_memory() const override { return layers ? layers->save() : CellRecords(); }
  void restore_layers(const CellRecords &records) override;

private:
  /// The runs that a pass of the corrector takes.
  enum class Runs
  {
    all,
    with_stencils,
    on_islands
  };

  unsigned int count_sub_steps(double step_size) const;

  void find_flux_change(const BlockRun<Pack> &run, const Incoming<Pack> &incoming, double step_size,
                        BlockWorker<Pack> &worker);
  void correct(State &state, double step_size, Runs wanted);
  void correct_elements(State &state, double step_size, const std::vector<double> &predicted);
  void correct_with_islands(State &state, double start, double step_size, bool has_stencil);
  void split_off_source(State &state, double start, double duration);
  void add_incident_wave(double sign, double time, State &state);

  LinearSetup setup;
  BlockTerms<Pack> terms;
  InflowMoments inflow;
  StencilPlan plan;
  BlockOperator<Pack> blocks;
  Records<Pack> means;
  LinearAccounts<Pack> accounts;
  std::unique_ptr<CutOperator> elements; ///< null without cut cells
  double longest_sub_step = HUGE_VAL;
  std::optional<StencilPredictor<Pack>> stencils;
  std::optional<StencilPredictor<Pack>> pole_stencils; ///< only beside the others
  std::optional<Islands<Pack>> islands;
  std::optional<LocalSeries<Pack>> local_series;
  std::optional<LinearStages<Pack>> stages;
  std::optional<AbsorbingLayers<Pack>> layers;
  std::optional<CutCorrector> element_corrector;
  std::optional<SplitSource> split_source;
  std::optional<IncidentWave> incident_wave;
};
} // namespace ridg::internal
