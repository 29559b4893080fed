#pragma once

#include <ridg/base/errors.h>
#include <ridg/equations/problem.h>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// After this error the state is lost. The message says what happened, but names no remedy.
class BlowUp : public RunError
{
public:
  using RunError::RunError;
};

/// The largest magnitude of a coefficient, or infinity if one is not finite. Collective.
double magnitude(const Space &space, const State &state);

/// Empty if the state is finite and has not outgrown `reference`, the size of the data so far.
/// Otherwise it says what is wrong. Collective.
std::string excess_growth(const Space &space, const Problem &problem, const State &state,
                          double reference);
} // namespace ridg::internal
