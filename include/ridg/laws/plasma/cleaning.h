#pragma once

#include <ridg/stepping/steering.h>

namespace ridg::internal
{
/// Steers the cleaning of div B, so that the user has nothing to set.
class Cleaning : public Steering
{
public:
  /// The margin lets the fastest wave slow down within a step, and still be the one that limits it.
  static constexpr double share_of_fastest = 0.8;

  /// Ties `problem` to the speed. Copies of it that are made later share that.
  Cleaning(const Space &space, Problem &problem);

  /// Before a step: sets the speed a little below that of the fastest wave, so that it costs no
  /// step. Collective.
  void before_step(const Solution &solution, double time) override;
  /// The flux of psi is the speed times B, and so would jump between levels with other speeds.
  void follow(const Steering &leader) override;
  /// After it: psi decays while it crosses a few cells. Its energy stays, as heat.
  void after_step(double step_size, State &state, Limiter *limiter) override;

private:
  const Space &space;
  const Problem &problem;
  bool follows = false;
  double shortest_side = HUGE_VAL;
  std::shared_ptr<double> speed = std::make_shared<double>(0);
};
} // namespace ridg::internal
