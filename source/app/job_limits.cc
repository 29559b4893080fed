#include <algorithm>
#include <cmath>
#include <fstream>
#include <ridg/app/job_limits.h>
#include <ridg/base/text.h>
#include <sched.h>
#include <sstream>
#include <sys/resource.h>

namespace ridg::internal
{
namespace
{
namespace fs = std::filesystem;

/// The number in a file after `skipped` words. Infinite for `max`, -1 or no file.
double limit_in(const fs::path &path, const unsigned int skipped = 0)
{
  std::ifstream file(path);
  std::string word;
  for (unsigned int i = 0; i < skipped; ++i)
    file >> word;
  double value = 0;
  return file >> value && value > 0 ? value : HUGE_VAL;
}

/// An entry in kB of a table in /proc, in bytes.
double bytes_in(const fs::path &path, const std::string &key, const double otherwise)
{
  std::ifstream table(path);
  for (std::string word; table >> word;)
    if (double kibibytes = 0; word == key && table >> kibibytes)
      return 1024 * kibibytes;
  return otherwise;
}

/// The directories of this process's group for a controller, and of all above it. Version 2 has one
/// tree for all, and names none.
std::vector<fs::path> group_directories(const fs::path &root, const std::string &controller)
{
  const auto lists = [&](const std::string &names)
  {
    return controller.empty()
               ? names.empty()
               : (',' + names + ',').find(',' + controller + ',') != std::string::npos;
  };
  fs::path group;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string number, names, path; std::getline(groups, number, ':') &&
                                        std::getline(groups, names, ':') &&
                                        std::getline(groups, path);)
    if (lists(names))
      group = path;

  std::vector<fs::path> directories;
  if (group.empty())
    return directories;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);)
  {
    // Words 3 and 4 are the part of the tree that is mounted, and where.
    const std::vector<std::string> words = split(line, ' ');
    if (words.size() < 9 ||
        (controller.empty() ? words[words.size() - 3] != "cgroup2"
                            : words[words.size() - 3] != "cgroup" || !lists(words.back())))
      continue;
    directories.push_back(root / fs::path(words[4]).relative_path());
    for (const fs::path &part : group.lexically_relative(words[3]))
    {
      if (part == "..")
        break;
      directories.push_back(directories.back() / part);
    }
  }
  return directories;
}
} // namespace

GroupLimits::GroupLimits(const fs::path &root) : bytes(HUGE_VAL), cores(HUGE_VAL)
{
  const auto include_quota = [&](const double quota, const double period)
  { cores = std::isfinite(period) ? std::min(cores, quota / period) : cores; };
  for (const fs::path &group : group_directories(root, ""))
  {
    bytes = std::min(bytes, limit_in(group / "memory.max"));
    include_quota(limit_in(group / "cpu.max"), limit_in(group / "cpu.max", 1));
  }
  for (const fs::path &group : group_directories(root, "memory"))
    bytes = std::min(bytes, limit_in(group / "memory.limit_in_bytes"));
  for (const fs::path &group : group_directories(root, "cpu"))
    include_quota(limit_in(group / "cpu.cfs_quota_us"), limit_in(group / "cpu.cfs_period_us"));
}

double usable_memory(const Communicator &communicator, const double held)
{
  std::vector<double> ranks{1};
  communicator.sum_on_this_machine(ranks);
  double bytes = std::min(bytes_in("/proc/meminfo", "MemAvailable:", HUGE_VAL) / ranks[0] + held,
                          GroupLimits().bytes / ranks[0]);
  for (const auto &[resource, key] : {std::pair{RLIMIT_AS, "VmSize:"}, {RLIMIT_DATA, "VmData:"}})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) -
                                  bytes_in("/proc/self/status", key, 0) + held);
  return bytes;
}

unsigned int usable_cores(const Communicator &communicator)
{
  cpu_set_t own;
  const bool is_known = sched_getaffinity(0, sizeof(own), &own) == 0;

  // The ranks that may use each core, and then all ranks of the machine.
  std::vector<double> users(CPU_SETSIZE + 1, 1);
  if (is_known)
    for (int core = 0; core < CPU_SETSIZE; ++core)
      users[core] = CPU_ISSET(core, &own) ? 1 : 0;
  const std::vector<double> is_own = users;
  communicator.sum_on_this_machine(users);
  double share = 0;
  for (int core = 0; core < CPU_SETSIZE; ++core)
    share += is_own[core] / std::max(users[core], 1.0);
  return static_cast<unsigned int>(
      std::max(1.0, std::min(share, GroupLimits().cores / users.back()) + 1e-6));
}
} // namespace ridg::internal
