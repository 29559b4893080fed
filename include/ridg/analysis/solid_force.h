#pragma once

#include <ridg/equations/problem.h>
#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
/// force_x and so on, or none unless a flow has solids.
std::vector<std::string> force_names(const Problem &problem);

/// The flux of the law's first vector into all solids: for a gas, the integral of the pressure
/// times their inward normal. True walls give what they took in the last step, if there was one.
/// Collective.
std::vector<double> solid_force(const SolutionParts &parts, const Problem &problem, double time);
} // namespace ridg::internal
