#pragma once

#include <ridg/limiter/limiter.h>

namespace ridg::internal
{
/// Steers the cleaning of div B, so that the user has nothing to set.
class Cleaning
{
public:
  static constexpr double share_of_fastest = 0.8;

  /// Ties `problem` to the speed. Copies of it that are made later share that.
  Cleaning(const Space &space, Problem &problem);

  /// Before a step: sets the speed a little below that of the fastest wave, so that it costs no
  /// step. Collective.
  void set_speed(const State &state);
  /// After it: psi decays while it crosses a few cells. Its energy stays, as heat.
  void damp(double step_size, State &state, Limiter *limiter) const;

private:
  const Space &space;
  const Problem &problem;
  double shortest_side = HUGE_VAL;
  std::shared_ptr<double> speed = std::make_shared<double>(0);
};
} // namespace ridg::internal
