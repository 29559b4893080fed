#pragma once

#include <ridg/base/communicator.h>

#include <iostream>
#include <string>
#include <vector>

namespace ridg::internal
{
/// Standard output and standard error of the root rank.
class Console
{
public:
  explicit Console(const Communicator &communicator) : is_root(communicator.is_root()) {}

  void print(const std::string &line) const
  {
    if (is_root)
      std::cout << line << std::endl;
  }

  void warn(const std::vector<std::string> &warnings) const
  {
    if (is_root)
      for (const std::string &warning : warnings)
        std::cerr << "ridg: warning: " + warning + '\n';
  }

  const bool is_root;
};
} // namespace ridg::internal
