#pragma once

#include <ridg/base/communicator.h>
#include <ridg/base/errors.h>
#include <ridg/stepping/naming.h>

namespace ridg::internal
{
/// Names the settings of the set-up as a Solver's user knows them.
Naming solver_naming();

/// A message with each parameter that it mentions replaced by its option.
std::string in_solver_terms(std::string message);

/// Returns `action()`, and words its errors for the user of a Solver.
template <typename Action>
auto with_option_names(const Action &action)
{
  try
  {
    return action();
  }
  catch (const InputError &error)
  {
    throw InputError(in_solver_terms(error.what()));
  }
  catch (const RunError &error)
  {
    throw RunError(in_solver_terms(error.what()));
  }
}

/// On the first rank, and then forgets them.
void print_warnings(std::vector<std::string> &warnings, const Communicator &ranks);
} // namespace ridg::internal
