#pragma once

#include <ridg/app/command_line.h>
#include <ridg/app/console.h>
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
  OutputDirectory directory =
      parameters.parse("Output/Directory", [&](const std::string &name)
                       { return OutputDirectory(expand_home(name), communicator); });
  Console(communicator).warn(directory.warnings);
  return directory;
}
} // namespace ridg::internal
