#pragma once

#include <ridg/app/command_line.h>
#include <ridg/base/communicator.h>
#include <ridg/input/parameters.h>
#include <ridg/output/output_directory.h>

namespace ridg::internal
{
void run_case(const Parameters &parameters, const CommandLine &options,
              const Communicator &communicator);
void run_convergence(const Parameters &parameters, const CommandLine &options,
                     const Communicator &communicator);
void run_stability(const Parameters &parameters, const Communicator &communicator);

inline OutputDirectory open_output(const Parameters &parameters, const Communicator &communicator)
{
  return parameters.parse("Output/Directory", [&](const std::string &name)
                          { return OutputDirectory(name, communicator); });
}
} // namespace ridg::internal
