#pragma once

#include <ridg/integrators/linear/block_operator.h>
#include <ridg/integrators/linear/cut_operator.h>
#include <ridg/integrators/stage_polynomial.h>
#include <ridg/integrators/step.h>

#include <map>

namespace ridg::internal
{
/// Runge-Kutta sub-steps on a BlockOperator, as a predictor: they give the records of the mean over
/// a step. With one sub-step and the corrector, this is RKDG.
///
/// The mean over a sub-step of size h is a product of factors, each the sum of c_k (h L)^k. By
/// Horner's rule, one of degree s turns q into u_0, where
///
///     u_s = q,  u_(k - 1) = q + (c_k / c_(k - 1)) h L u_k  for k = s, ..., 1.
///
/// The new state is the old one plus h L times the mean.
template <typename Pack>
class LinearStages
{
public:
  /// With elements, the blocks must have all cells that are linked to them.
  LinearStages(BlockOperator<Pack> &blocks, CutOperator *elements, unsigned int order);

  /// One of several factors serves only for a single sub-step of predict().
  void set_polynomial(const StagePolynomial &chosen);

  void predict(const State &state, unsigned int n_sub_steps, double step_size, Records<Pack> &means,
               Traffic &traffic);
  /// Takes the sub-steps to their end, and shows the unknowns of all blocks before the first and
  /// after each.
  void follow(const State &state, unsigned int n_sub_steps, double step_size,
              Records<Pack> &records, Traffic &traffic,
              const std::function<void(const std::vector<Pack> &)> &look);

  /// The unknowns of the elements: their means after predict(), and their present values for
  /// `look`.
  std::vector<double> of_elements;

private:
  struct Stage
  {
    double share; ///< of the sub-step
    /// The polynomial in h d/dt of the data that it sees.
    std::vector<double> of_data;
    bool ends_factor; ///< if so, the stages after it start from its result
  };

  const std::vector<double> &time_weights(const Stage &stage, double start, double share);
  void start(const State &state, Records<Pack> &records);
  void take_stage(const Stage &stage, double first, double share, double step_size,
                  Records<Pack> &records, Traffic &traffic);

  BlockOperator<Pack> &blocks;
  CutOperator *elements; ///< may be null
  std::vector<double> old_of_elements;
  const StagePolynomial *polynomial = nullptr;
  std::vector<Stage> stages; ///< those of the mean, and then the one that ends the sub-step
  Legendre legendre;
  std::map<std::tuple<const Stage *, double, double>, std::vector<double>> known_weights;
  std::vector<Pack> old_values;
  std::vector<Pack> old_memory;
  Records<Pack> other_waves;
  Records<Pack> sums;
  Records<Pack> *waves = nullptr; ///< those of the last stage
};
} // namespace ridg::internal
