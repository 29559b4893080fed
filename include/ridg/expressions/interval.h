#pragma once

#include <cmath>
#include <ridg/expressions/expression_graph.h>

namespace ridg::internal
{
/// Bounds on a value, up to rounding. They may be far from sharp, or infinite.
struct Interval
{
  double low;
  double high;
};

/// Bounds an operation's result from bounds on its operands.
using IntervalRule = Interval (*)(const Operation &operation, Interval a, Interval b, Interval c);

/// `is_square` says that both operands are the same value.
IntervalRule interval_rule(const Operation &operation, bool is_square);
} // namespace ridg::internal
