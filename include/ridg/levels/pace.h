#pragma once

#include <vector>

namespace ridg::internal
{
/// What is known of a level from its last step.
struct Pace
{
  double longest_step;
  double work; ///< of one step, in any unit
};

/// The step of the coarsest level, which is the first, that takes the least work per time. A level
/// whose waves are a little faster than those of the next coarser one would otherwise take three
/// steps where it needs hardly more than two.
double most_economical_step(const std::vector<Pace> &levels);
} // namespace ridg::internal
