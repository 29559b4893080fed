#pragma once

#include <string>
#include <vector>

namespace ridg::internal
{
struct Declaration
{
  std::string path; ///< Section/Key
  std::string default_value;
  std::string documentation;
  std::vector<std::string> choices = {};
  bool may_be_formula = false; ///< in the choices
};

/// Every parameter, in the order of the printed file.
const std::vector<Declaration> &declarations();
} // namespace ridg::internal
