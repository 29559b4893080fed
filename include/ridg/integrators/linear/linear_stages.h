#pragma once

#include <ridg/integrators/linear/block_operator.h>
#include <ridg/integrators/linear/cut_operator.h>
#include <ridg/integrators/step.h>

namespace ridg::internal
{
/// Runge-Kutta sub-steps on a BlockOperator, as a predictor: they give the records of the mean over
/// a step. With one sub-step and the corrector, this is RKDG.
///
/// For a linear law, a sub-step of size h with s stages is the sum of c_k (h L)^k q. By Horner's
/// rule,
///
///     u_(s + 1) = q,  u_k = q + (c_k / c_(k - 1)) h L u_(k + 1)  for the powers k = s, ..., 1.
///
/// Then u_1 is the new state, and u_2 the mean over the sub-step.
template <typename Pack>
class LinearStages
{
public:
  /// With elements, the blocks must have all cells that are linked to them.
  LinearStages(BlockOperator<Pack> &blocks, CutOperator *elements, unsigned int order);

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
  std::vector<double> time_weights(std::size_t power, double start, double share) const;

  void start(const State &state, Records<Pack> &records);
  void take_stage(std::size_t power, double first, double share, double step_size,
                  Records<Pack> &records, Traffic &traffic);

  BlockOperator<Pack> &blocks;
  CutOperator *elements; ///< may be null
  std::vector<double> old_of_elements;
  std::vector<double> coefficients; ///< of the polynomial
  Legendre legendre;
  std::vector<Pack> old_values;
  Records<Pack> other_waves;
  Records<Pack> sums;
  Records<Pack> *waves = nullptr; ///< those of the last stage
};
} // namespace ridg::internal
