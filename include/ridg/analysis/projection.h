#pragma once

#include <ridg/limiter/limiter.h>

namespace ridg::internal
{
struct Projection
{
  State state;
  std::array<double, 2> range{}; ///< the least and the greatest value of the first variable
  Limiter::Sampler subcells;     ///< for the limiter's start
  std::string warning;           ///< if a total is uncertain
};

/// The L2 projection of the conserved variables. A cell that its Gauss points do not resolve is
/// integrated adaptively. Collective. Throws InputError, with the place, if `field` is not a state
/// of the equation somewhere.
Projection project(const Space &space, const Problem &problem, const Field &field, double time);

[[noreturn]] void refuse_state(const Problem &problem, const std::string &place);
} // namespace ridg::internal
