#pragma once

#include <ridg/app/command_line.h>
#include <ridg/base/communicator.h>
#include <ridg/io/parameters.h>

namespace ridg::internal
{
/// The whole program. Returns the exit status.
int run_program(int argc, char **argv);

void run_case(const Parameters &parameters, const CommandLine &options,
              const Communicator &communicator);
} // namespace ridg::internal
