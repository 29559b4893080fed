#pragma once

#include <ridg/integrators/linear/linear_stages.h>
#include <ridg/integrators/linear/stencil_plan.h>

namespace ridg::internal
{
/// The cells without a stencil, their hem and its rim, which take sub-steps as one region.
template <typename Pack>
class Islands
{
public:
  Islands(const BlockOperator<Pack> &all, CutOperator *elements, const InflowMoments &inflow,
          const StencilPlan &plan);

  void predict(const State &state, double start, double step_size, unsigned int n_sub_steps,
               Traffic &traffic);
  /// Gives the records of all cells what the corrector reads on the islands. The mean waves through
  /// the hem's outer faces stay those of the stencils, so that the step conserves.
  void overwrite(Records<Pack> &all_means);

  const std::vector<double> &of_elements() const { return stages.of_elements; }

private:
  const BlockOperator<Pack> &all;
  BlockOperator<Pack> blocks;
  LinearStages<Pack> stages;
  Records<Pack> means;
  std::vector<std::array<int, 2>> slots; ///< of each cell that is read: here, and among all cells
  std::vector<std::size_t> kept;         ///< in scalars, from the first record of all cells
  std::vector<Real<Pack>> kept_values;
};
} // namespace ridg::internal
