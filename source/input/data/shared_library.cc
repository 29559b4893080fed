#include <ridg/input/data/shared_library.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>

#include <dlfcn.h>

#include <cstdlib>

namespace ridg::internal
{
SharedLibrary::SharedLibrary(const char *variable, std::vector<std::string> names)
{
  if (const char *const given = std::getenv(variable); given != nullptr && *given != '\0')
    names = {given};
  for (auto name = names.begin(); name != names.end() && handle == nullptr; ++name)
    handle = dlopen((file = *name).c_str(), RTLD_LAZY | RTLD_LOCAL);
}

void *SharedLibrary::find(const char *name) const
{
  void *const function = dlsym(handle, name);
  if (function == nullptr)
    throw InputError(quote(file) + " lacks the function " + name + ". Install another version.");
  return function;
}
} // namespace ridg::internal
