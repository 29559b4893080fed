#pragma once

#include <ridg/limiter/subcell_records.h>

#include <string>

namespace ridg::internal
{
class Limiter;

/// What a law does between the steps. All calls are collective.
class Steering
{
public:
  Steering() = default;
  Steering(const Steering &) = delete;
  Steering &operator=(const Steering &) = delete;
  virtual ~Steering() = default;

  /// Takes note of a state that no step has produced.
  virtual void include_state(const Solution & /*solution*/, double /*time*/) {}
  virtual void before_step(const Solution &solution, double time) = 0;
  /// On a finer level: the next steps divide the last one of `leader`, which is of the same type.
  virtual void follow(const Steering & /*leader*/) {}
  /// `limiter` may be null.
  virtual void after_step(double /*step_size*/, State & /*state*/, Limiter * /*limiter*/) {}
  /// Like GrowthCheck::excess().
  virtual std::string excess(const Solution & /*solution*/) { return ""; }
};
} // namespace ridg::internal
