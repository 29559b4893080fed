#pragma once

#include <ridg/equations/equation.h>

namespace ridg::internal
{
/// Before MPI starts: a lone Open MPI process starts twice as fast without a helper daemon and a
/// search for networks.
void shorten_serial_start();

/// The whole program, for the built-in equations or for one that is compiled in. Returns the exit
/// status.
int run_program(int argc, char **argv, const EquationFactory &own_equation = {});
} // namespace ridg::internal
