#include <ridg/output/output_directory.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <utility>

namespace ridg::internal
{
namespace
{
namespace fs = std::filesystem;

const char *const list_name = ".ridg-files";
const char *const moving_name = ".ridg-moving";

std::set<std::string> listed_files(const fs::path &directory)
{
  std::set<std::string> names;
  std::ifstream list(directory / list_name);
  for (std::string name; std::getline(list, name);)
    if (!name.empty() && name.front() != '.' && name.find('/') == std::string::npos)
      names.insert(name);
  return names;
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
bool has_results(const fs::path &directory, const std::set<std::string> &names)
{
  return std::any_of(names.begin(), names.end(),
                     [&](const std::string &name)
                     {
                       return (name == "summary.json" || name.rfind("checkpoint", 0) == 0) &&
                              fs::exists(directory / name);
                     });
}

/// Returns whether that deleted a run in `target`.
bool move_run(const fs::path &directory, const std::set<std::string> &names, const fs::path &target)
{
  // If a move was cut off, what it has moved belongs to the same run.
  const fs::path mark = target / moving_name;
  std::set<std::string> listed = listed_files(target);
  if (fs::exists(fs::symlink_status(target)) && !fs::is_directory(target))
    refuse_if_present(target);
  for (const std::string &name : names)
    if (listed.count(name) == 0)
      refuse_if_present(target / name);

  fs::create_directories(target);
  bool has_deleted = false;
  if (!fs::exists(mark))
  {
    for (const std::string &name : std::exchange(listed, {}))
      has_deleted = fs::remove(target / name) || has_deleted;
    write_atomically(mark, "");
  }
  listed.insert(names.begin(), names.end());
  write_list(target, listed);
  for (const std::string &name : names)
    fs::rename(directory / name, target / name);
  fs::remove(mark);
  return has_deleted;
}
} // namespace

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
        lock = std::make_shared<DirectoryLock>(directory);
        if (!lock->is_held)
          warnings.push_back(
              quote(directory.string()) +
              " is on a file system without locks. Make sure that no other run writes there.");
        claimed = listed_files(directory);
      });
}

void OutputDirectory::require_free(const NameFilter &needed) const
{
  communicator.on_root(
      [&]
      {
        for (const fs::directory_entry &entry : fs::directory_iterator(directory))
          if (const std::string name = entry.path().filename().string();
              claimed.count(name) == 0 && needed(name))
            refuse_if_present(entry.path());
      });
}

bool OutputDirectory::is_foreign(const std::string &name) const
{
  std::error_code ignored;
  return communicator.any(communicator.is_root() && claimed.count(name) == 0 &&
                          fs::exists(path(name), ignored));
}

std::string OutputDirectory::set_earlier_run_aside()
{
  std::string report;
  communicator.on_root(
      [&]
      {
        std::set<std::string> kept;
        std::set<std::string> moved;
        for (const std::string &name : claimed)
        {
          const bool is_study =
              name.rfind("stability", 0) == 0 || name.rfind("convergence", 0) == 0;
          if (fs::exists(path(name)))
            (is_study ? kept : moved).insert(name);
        }
        if (!moved.empty())
        {
          fs::path target = directory / "previous";
          if (!has_results(directory, moved) && has_results(target, listed_files(target)) &&
              !fs::exists(target / moving_name))
            target += "-unfinished";
          const bool has_deleted = move_run(directory, moved, target);
          report = fmt::format("Moved the {} files of the earlier run to {}{}", moved.size(),
                               target.string(),
                               has_deleted ? ", and deleted the older run that was there" : "");
        }
        for (const std::string &name : claimed)
          fs::remove(unfinished_name(path(name)));
        write_list(directory, kept);
        unsynced.insert(list_name);
        claimed = kept;
      });
  return report;
}

void OutputDirectory::claim(const std::vector<std::string> &names)
{
  add_names(names, false);
}

void OutputDirectory::adopt(const std::vector<std::string> &names)
{
  add_names(names, true);
}

void OutputDirectory::remove_own(const NameFilter &chosen)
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
        {
          insert_before_ending(path(list_name), lines);
          unsynced.insert(list_name);
        }
      });
}

void OutputDirectory::write(const std::string &name, const std::string &content)
{
  claim({name});
  communicator.on_root([&] { write_own(name, content); });
}

void OutputDirectory::extend(const std::string &name, const std::string &text,
                             const std::string &ending)
{
  communicator.on_root(
      [&]
      {
        insert_before_ending(path(name), text, ending);
        unsynced.insert(name);
      });
}

void OutputDirectory::write_own(const std::string &name, const std::string &content)
{
  write_atomically(path(name), content);
  unsynced.insert(name);
}

void OutputDirectory::sync()
{
  communicator.together(
      [&]
      {
        // The directory holds the names.
        std::vector<std::string> names(unsynced.begin(), unsynced.end());
        if (communicator.is_root() || !names.empty())
          names.emplace_back(".");
        unsynced.clear();
        for (const std::string &name : names)
          try
          {
            if (fs::exists(path(name)))
              File(path(name), O_RDONLY).sync();
          }
          catch (const RunError &error)
          {
            throw RunError(write_failure(path(name), error.what()));
          }
      });
}
} // namespace ridg::internal
