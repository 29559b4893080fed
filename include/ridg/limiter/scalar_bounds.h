#pragma once

#include <ridg/equations/problem.h>
#include <ridg/geometry/box.h>

namespace ridg::internal
{
/// The interval that a scalar is kept within.
///
/// Under a maximum principle it is that of the initial and the inflow data. A source or a flow that
/// compresses leaves fewer bounds, such as zero for a source that vanishes there. Those come from
/// samples, and so give way when a monotone scheme passes them.
class ScalarBounds
{
public:
  using Range = std::array<double, 2>;

  ScalarBounds(const Box &box, const Problem &problem);

  /// From the least and the greatest value of the data.
  void start(Range data, double time);

  /// Takes in values that enter through the boundary.
  void admit(const Range &values);

  /// The range, with room for the error of a step. `scale` is the size of the solution.
  Range with_slack(double scale) const;

  /// Whether subcells that have reached these values are to be accepted.
  bool allows(const Range &reached, double scale) const;

  /// Drops the bounds that first-order subcells have passed. Returns false if they are certain.
  bool give_way(const Range &reached, double scale);

  bool is_finite() const { return std::isfinite(range[0]) || std::isfinite(range[1]); }

  /// Otherwise smooth flow may pass them by its discretisation error, and they hold from the first
  /// rough cell on.
  bool hold_from_the_start() const { return problem.bounds || problem.has_source(); }

  Range range{-HUGE_VAL, HUGE_VAL};

private:
  bool holds(double bound, double sign, double time) const;

  const Box &box;
  const Problem &problem;
};

/// Whether a velocity has divergence anywhere in the box, by samples.
bool has_divergence(const Box &box, const Field &velocity, double start, double duration);

/// Whether a scalar law's speed is monotone between two states, in each direction.
bool is_convex(const Box &box, const Problem &problem, const ScalarBounds::Range &states,
               double time);
} // namespace ridg::internal
