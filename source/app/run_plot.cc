#include <ridg/app/commands.h>
#include <ridg/output/files.h>

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <iostream>

namespace ridg::internal
{
namespace
{
std::vector<char *> pointers_to(std::vector<std::string> &words)
{
  std::vector<char *> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(),
                 [](std::string &word) { return word.data(); });
  return pointers;
}

bool can_plot(const std::string &python)
{
  std::vector<std::string> words{
      python, "-c",
      "import sys, importlib.util as u; sys.exit(sys.version_info < (3, 10) or not "
      "all(map(u.find_spec, ('numpy', 'matplotlib', 'PIL'))))"};
  pid_t child = 0;
  int status = 1;
  return posix_spawnp(&child, python.c_str(), nullptr, nullptr, pointers_to(words).data(),
                      environ) == 0 &&
         waitpid(child, &status, 0) == child && status == 0;
}

/// That beside an installed program, or else that of the sources. If it is empty, Python may know
/// one.
std::string find_module()
{
  std::error_code ignored;
  for (const std::filesystem::path &place :
       {std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() /
            RIDG_INSTALLED_MODULE,
        std::filesystem::path(RIDG_SOURCE_MODULE)})
    if (std::filesystem::exists(place / "ridg/__main__.py", ignored))
      return place;
  return "";
}
} // namespace

int run_plot(const std::vector<std::string> &arguments)
{
  // A distribution's packages belong to its own interpreter, which may not be the first on PATH.
  const char *const chosen = std::getenv("RIDG_PYTHON");
  const std::string start = "import sys, runpy; sys.path[0] = sys.argv.pop(1); "
                            "runpy.run_module('ridg', run_name='__main__')";
  for (const std::string &python : chosen != nullptr
                                       ? std::vector<std::string>{chosen}
                                       : std::vector<std::string>{"python3", "/usr/bin/python3"})
    if (can_plot(python))
    {
      std::vector<std::string> words{python, "-B", "-c", start, find_module()};
      words.insert(words.end(), arguments.begin(), arguments.end());
      execvp(python.c_str(), pointers_to(words).data());
    }
  std::cerr << "ridg: error: plots need Python 3.10 with matplotlib. Run 'sudo apt-get install "
               "python3-matplotlib', or set RIDG_PYTHON to a Python that has it.\n";
  return 1;
}

std::string plot_hint(const Parameters &parameters)
{
  const std::string directory = expand_home(parameters.get("Output/Directory"));
  const bool is_plain = directory.find_first_of(" \"$&()*;<>?|") == std::string::npos;
  return std::string("Pictures: ") + program_invocation_name + " plot " +
         (is_plain ? directory : "'" + directory + "'");
}
} // namespace ridg::internal
