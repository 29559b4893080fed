#pragma once

#include <ridg/limiter/limiter.h>

namespace ridg::internal
{
/// What a law does between the steps.
class Steering
{
public:
  Steering() = default;
  Steering(const Steering &) = delete;
  Steering &operator=(const Steering &) = delete;
  virtual ~Steering() = default;

  /// Both are collective. `limiter` may be null.
  virtual void before_step(const State &state) = 0;
  virtual void after_step(double step_size, State &state, Limiter *limiter) = 0;
};
} // namespace ridg::internal
