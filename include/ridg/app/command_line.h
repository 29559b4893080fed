#pragma once

#include <string>
#include <vector>

namespace ridg::internal
{
struct CommandLine
{
  enum class Command
  {
    run,
    print_parameters,
    help,
    version
  };

  /// Throws InputError.
  explicit CommandLine(const std::vector<std::string> &arguments);

  static std::string help();

  Command command = Command::run;
  std::string file;
  std::vector<std::string> assignments;
  unsigned int threads = 0; ///< 0 shares the machine's cores among its ranks
};
} // namespace ridg::internal
