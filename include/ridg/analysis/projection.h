#pragma once

#include <ridg/analysis/cell_sampler.h>
#include <ridg/equations/problem.h>

namespace ridg::internal
{
/// The L2 projection of the conserved variables. Collective. Throws InputError, with the place, if
/// `field` is not a state of the equation somewhere. `range` receives the least and the greatest
/// value of the first variable.
State project(const Space &space, const Problem &problem, const Field &field, double time,
              std::array<double, 2> *range = nullptr);
} // namespace ridg::internal
