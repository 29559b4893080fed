#pragma once

#include "sweep.h"

namespace ridg::internal
{
inline Settings fixed_levels(const int count, const std::string &level)
{
  return {fmt::format("Mesh/Levels={}", count), "Mesh/Least level=" + level,
          "Mesh/Greatest level=" + level};
}
} // namespace ridg::internal
