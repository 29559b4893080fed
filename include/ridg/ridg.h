#pragma once

/// @file
/// @brief The public interface of ridg: what is declared in namespace ridg, outside ridg::internal.
///
/// It keeps working from release to release. Anything in ridg::internal may change.
/// - ridg::ScalarLaw and ridg::SystemLaw define an equation by its flux.
/// - ridg::run_program() turns such a law into a program that works like `ridg` itself.
/// - ridg::Solver, in ridg/solver.h, advances a solution on your own DoFHandler.

#include <ridg/app/program.h>
#include <ridg/equations/scalar_law.h>
#include <ridg/equations/system_law.h>

namespace ridg
{
/// Runs the command line of `ridg` for a law of your own, and returns the exit status. Parameter
/// files then need neither `Dimension` nor `Equation/Name`. It starts and ends MPI.
template <typename Law>
int run_program(const int argc, char **argv, const Law &law)
{
  return internal::run_program(argc, argv,
                               [&](const NumericalFlux flux) { return make_equation(law, flux); });
}
} // namespace ridg
