#pragma once

#include <ridg/base/errors.h>

#include <array>
#include <functional>
#include <string>

namespace ridg::internal
{
/// Says where the user has set something. A setting goes by its path in a parameter file, such as
/// "Time stepping/CFL", also in the library.
struct Naming
{
  std::string message(const std::string &path, const std::string &text) const
  {
    return where(path) + ": " + text;
  }
  [[noreturn]] void refuse(const std::string &path, const std::string &reason) const
  {
    throw InputError(message(path, reason));
  }

  /// Returns `action()`, and adds the place to any InputError that it throws.
  template <typename Action>
  auto blame(const std::string &path, const Action &action) const
  {
    try
    {
      return action();
    }
    catch (const InputError &error)
    {
      refuse(path, error.what());
    }
  }

  /// The same for errors that start with a key of the equation or of a face, as in "Density: ...".
  template <typename Action>
  auto blame_equation(const Action &action) const
  {
    try
    {
      return action();
    }
    catch (const InputError &error)
    {
      const std::string text = error.what();
      for (const char *section : {"Equation/", "Boundary conditions/"})
        if (const std::string path = section + text.substr(0, text.find(": "));
            !where(path).empty())
          refuse(path, text.substr(text.find(": ") + 2));
      throw;
    }
  }

  std::function<std::string(const std::string &path)>
      where; ///< empty for a path that it does not know
};

inline std::string side_name(const unsigned int face)
{
  const std::array<const char *, 6> names{"Left", "Right", "Bottom", "Top", "Back", "Front"};
  return names.at(face);
}

inline std::string side_path(const unsigned int face)
{
  return "Boundary conditions/" + side_name(face);
}
} // namespace ridg::internal
