#include <ridg/output/output_directory.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>

#include <fmt/core.h>

#include <cstring>
#include <fstream>

namespace ridg::internal
{
namespace
{
namespace fs = std::filesystem;

const char *const list_name = ".ridg-files";

std::set<std::string> listed_files(const fs::path &directory)
{
  std::set<std::string> names;
  std::ifstream list(directory / list_name);
  for (std::string name; std::getline(list, name);)
    if (!name.empty() && name.front() != '.' && name.find('/') == std::string::npos)
      names.insert(name);
  return names;
}

void add_to_list(const fs::path &directory, const std::string &lines)
{
  std::ofstream list(directory / list_name, std::ios::app);
  list << lines;
  list.close();
  if (!list)
    throw RunError(write_failure(directory / list_name, std::strerror(errno)));
}

void refuse_if_present(const fs::path &path)
{
  if (fs::exists(fs::symlink_status(path)))
    throw InputError(quote(path.string()) +
                     " exists, and ridg did not write it. Move it, or choose "
                     "another Output/Directory.");
}

void write_list(const fs::path &directory, const std::set<std::string> &names)
{
  write_atomically(directory / list_name, join({names.begin(), names.end()}, "\n") + '\n');
}
} // namespace

fs::path unfinished_name(const fs::path &path)
{
  return path.string() + ".partial";
}

std::string write_failure(const fs::path &path, const std::string &reason)
{
  return fmt::format("cannot write {}: {}. Earlier output is intact. Make room, or choose another "
                     "Output/Directory.",
                     quote(path.string()), reason);
}

void require_writable(const fs::path &directory)
{
  std::error_code error;
  fs::path existing = fs::absolute(directory, error);
  while (existing.has_relative_path() && !fs::exists(existing, error))
    existing = existing.parent_path();
  std::string probe = (existing / ".ridg-XXXXXX").string();
  if (mkdtemp(probe.data()) == nullptr)
    throw InputError(fmt::format("cannot write to {}: {}. Choose another directory.",
                                 quote(directory.string()), std::strerror(errno)));
  fs::remove(probe, error);
}

void write_atomically(const fs::path &path, const std::string &content)
{
  const fs::path unfinished = unfinished_name(path);
  std::ofstream file(unfinished, std::ios::binary);
  file << content;
  file.close();
  std::error_code error(file ? 0 : errno, std::generic_category());
  if (file)
    fs::rename(unfinished, path, error);
  if (!file || error)
  {
    std::error_code ignored;
    fs::remove(unfinished, ignored);
    throw RunError(write_failure(path, error.message()));
  }
}

OutputDirectory::OutputDirectory(fs::path name, const Communicator &communicator)
    : directory(std::move(name)), communicator(communicator)
{
  communicator.on_root(
      [&]
      {
        require_writable(directory);
        if (std::error_code error; !fs::create_directories(directory, error) && error)
          throw InputError(fmt::format("cannot create {}: {}. Choose another directory.",
                                       quote(directory.string()), error.message()));
        claimed = listed_files(directory);
      });
}

void OutputDirectory::set_earlier_run_aside()
{
  communicator.on_root(
      [&]
      {
        std::set<std::string> kept;
        std::set<std::string> moved;
        for (const std::string &name : claimed)
        {
          fs::remove(unfinished_name(path(name)));
          const bool is_study =
              name.rfind("stability", 0) == 0 || name.rfind("convergence", 0) == 0;
          if (fs::exists(path(name)))
            (is_study ? kept : moved).insert(name);
        }
        if (!moved.empty())
        {
          const fs::path previous = directory / "previous";
          fs::create_directories(previous);
          for (const std::string &name : listed_files(previous))
            fs::remove(previous / name);
          for (const std::string &name : moved)
            refuse_if_present(previous / name);
          write_list(previous, moved);
          for (const std::string &name : moved)
            fs::rename(path(name), previous / name);
        }
        write_list(directory, kept);
        claimed = kept;
      });
}

void OutputDirectory::claim(const std::vector<std::string> &names)
{
  add_names(names, false);
}

void OutputDirectory::adopt(const std::vector<std::string> &names)
{
  add_names(names, true);
}

void OutputDirectory::remove_own(const std::function<bool(const std::string &)> &chosen)
{
  communicator.on_root(
      [&]
      {
        for (const std::string &name : claimed)
        {
          fs::remove(unfinished_name(path(name)));
          if (chosen(name))
            fs::remove(path(name));
        }
      });
}

void OutputDirectory::add_names(const std::vector<std::string> &names, const bool may_exist)
{
  communicator.on_root(
      [&]
      {
        std::string lines;
        for (const std::string &name : names)
          if (claimed.insert(name).second)
          {
            if (!may_exist)
              refuse_if_present(path(name));
            lines += name + '\n';
          }
        if (!lines.empty())
          add_to_list(directory, lines);
      });
}

void OutputDirectory::write(const std::string &name, const std::string &content)
{
  claim({name});
  communicator.on_root([&] { write_atomically(path(name), content); });
}
} // namespace ridg::internal
