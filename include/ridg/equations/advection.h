#pragma once

#include <ridg/equations/equation.h>

#include <memory>

namespace ridg::internal
{
/// q_t + div(a q) = 0 with a constant velocity a.
std::shared_ptr<const Equation> make_advection(const std::vector<double> &velocity);
} // namespace ridg::internal
