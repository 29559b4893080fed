#pragma once

#include <stdexcept>

namespace ridg
{
/// The input is wrong and nothing was computed. The message names the place and the remedy.
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// A run that had started cannot go on.
class RunError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};
} // namespace ridg
