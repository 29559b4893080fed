#pragma once

#include <ridg/equations/far_states.h>
#include <ridg/limiter/limiter.h>

namespace ridg::internal
{
/// Fills the tables of the open faces from a state. `limiter` may be null. Collective.
void survey_far_states(const Space &space, const Problem &problem, const State &state,
                       const Limiter *limiter, FarStates &result);
} // namespace ridg::internal
