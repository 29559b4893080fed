#pragma once

#include <ridg/analysis/cell_sampler.h>
#include <ridg/equations/equation.h>

#include <memory>

namespace ridg::internal
{
/// The solution of a scalar law before a shock forms: q = q0(x - f'(q) t).
class Characteristics
{
public:
  Characteristics(const Box &box, EquationPointer equation, Field initial);

  /// When characteristics first cross, -1 / min div f'(q0), from differences on a fine lattice.
  double shock_time() const { return steepest < 0 ? -1 / steepest : HUGE_VAL; }

  void operator()(unsigned int count, const Vec *position, Vec *values) const;

private:
  using Position = std::array<Vec, n_position_fields>;

  Vec initial_value(Position position) const;
  Vec speed(unsigned int direction, const Vec &value) const;
  Vec solve(const Position &position) const;

  Box box;
  EquationPointer equation;
  Field initial;
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  double steepest = 0;
};
} // namespace ridg::internal
