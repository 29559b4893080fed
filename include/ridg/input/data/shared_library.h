#pragma once

#include <string>
#include <vector>

namespace ridg::internal
{
/// A library that is loaded only when a file needs it, and then stays. So a build needs none of it,
/// and other runs do not wait for it.
class SharedLibrary
{
public:
  /// Takes the file that an environment variable names, or else the first of these that loads.
  SharedLibrary(const char *variable, std::vector<std::string> names);

  explicit operator bool() const { return handle != nullptr; }

  /// The caller gives the exact types of the C function.
  template <typename Result, typename... Arguments>
  Result call(const char *name, Arguments... arguments) const
  {
    return reinterpret_cast<Result (*)(Arguments...)>(find(name))(arguments...);
  }

private:
  void *find(const char *name) const;

  void *handle = nullptr;
  std::string file;
};
} // namespace ridg::internal
