#pragma once

#include <ridg/integrators/runge_kutta/runs.h>
#include <ridg/integrators/runge_kutta/stage_plan.h>
#include <ridg/integrators/step.h>

namespace ridg::internal
{
/// The inflow data on the faces of a patch, as a polynomial in time over a step.
///
/// A stage is no accurate solution at its time, and data that is would cost the scheme its order
/// (Carpenter and others, 1995). So a stage takes its own Taylor sum of the data.
class InflowSamples
{
public:
  InflowSamples(const Discretization &discretization, unsigned int n_samples);

  void sample(const Runs &runs, const Step &step, Locator &locator);

  /// Prepares state() for a stage of the sub-step from `start` on. Both are fractions of the step.
  void select(const StagePlan::Stage &stage, double start, double size);

  /// The conserved state beyond the part of a face that a run touches.
  void state(const Run &run, unsigned int face, Vec *result) const;

private:
  const Discretization &shared;
  GaussRule rule;
  /// Entry k takes the samples to the modes of the k-th derivative.
  std::vector<Matrix> derivatives;
  std::vector<double> weights;
  std::array<std::vector<Vec>, max_faces> samples; ///< one layer for each
};
} // namespace ridg::internal
