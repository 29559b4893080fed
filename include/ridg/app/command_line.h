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
    convergence,
    stability,
    get,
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
  std::vector<std::string> constants;
  std::vector<std::string> data;
  std::string wanted_key; ///< of get
  bool resumes = false;
  bool only_checks = false;
  std::vector<int> cells;
  std::vector<std::string> degrees;
  std::vector<std::string> methods;
  unsigned int threads = 0; ///< 0 shares the machine's cores among its ranks
};
} // namespace ridg::internal
