#pragma once

#include <ridg/stepping/naming.h>

namespace ridg::internal
{
/// Names the settings of the set-up as a Solver's user knows them.
Naming solver_naming();

/// A message with each parameter that it mentions replaced by its option.
std::string in_solver_terms(std::string message);
} // namespace ridg::internal
