#pragma once

#include <ridg/analysis/cell_sampler.h>
#include <ridg/equations/problem.h>

#include <memory>

namespace ridg::internal
{
/// The solution of a scalar law before a shock forms: q = q0(x - f'(q) t).
class Characteristics
{
public:
  Characteristics(const Box &box, Problem problem, Field initial);

  /// When characteristics first cross, -1 / min div f'(q0), from differences on a fine lattice.
  double shock_time() const { return steepest < 0 ? -1 / steepest : HUGE_VAL; }

  /// A Field's evaluator.
  void operator()(unsigned int count, const Rows &position, const Rows &state, Vec *values) const;

private:
  using Position = std::array<Vec, n_position_rows>;

  Vec initial_value(Position position) const;
  Vec speed(unsigned int direction, const Vec &value) const;
  Vec solve(const Position &position) const;

  Box box;
  Problem problem;
  Field initial;
  mutable SinglePoint anywhere; ///< the law does not depend on position
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  double steepest = 0;
};
} // namespace ridg::internal
