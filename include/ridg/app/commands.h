#pragma once

#include <ridg/app/command_line.h>
#include <ridg/app/console.h>
#include <ridg/base/communicator.h>
#include <ridg/input/parameters.h>
#include <ridg/output/output_directory.h>

namespace ridg::internal
{
/// Hands over to the Python module, with the arguments after `plot`. Returns only if that fails,
/// with the exit status.
int run_plot(const std::vector<std::string> &arguments);
/// The line that tells how to draw the results of a case.
std::string plot_hint(const Parameters &parameters);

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
