#include "support.h"

#include <ridg/app/job_limits.h>
#include <ridg/output/files.h>

namespace ridg::internal
{
namespace
{
GroupLimits limits_of(const std::map<std::string, std::string> &files)
{
  std::string root = testing::TempDir() + "ridg-XXXXXX";
  EXPECT_NE(mkdtemp(root.data()), nullptr);
  for (const auto &[name, content] : files)
  {
    std::filesystem::create_directories((std::filesystem::path(root) / name).parent_path());
    write_atomically(std::filesystem::path(root) / name, content);
  }
  const GroupLimits limits(root);
  std::filesystem::remove_all(root);
  return limits;
}

TEST(JobLimits, Version2TakesTheTightestGroupAboveTheJob)
{
  const GroupLimits limits = limits_of(
      {{"proc/self/cgroup", "0::/batch/job/task\n"},
       {"proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"},
       {"sys/fs/cgroup/batch/memory.max", "9000\n"},
       {"sys/fs/cgroup/batch/job/memory.max", "4000\n"},
       {"sys/fs/cgroup/batch/job/task/memory.max", "max\n"},
       {"sys/fs/cgroup/batch/cpu.max", "max 100000\n"},
       {"sys/fs/cgroup/batch/job/cpu.max", "250000 100000\n"},
       {"sys/fs/cgroup/other/memory.max", "1\n"}});
  EXPECT_EQ(limits.bytes, 4000);
  EXPECT_EQ(limits.cores, 2.5);
}

TEST(JobLimits, Version1InAContainerThatSeesOnlyItsOwnGroup)
{
  const GroupLimits limits =
      limits_of({{"proc/self/cgroup", "4:memory:/box/7/job\n3:cpuset:/\n2:cpu,cpuacct:/box/7\n"},
                 {"proc/self/mountinfo",
                  "35 31 0:32 /box/7 /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n36 31 "
                  "0:33 /box/7 /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"},
                 {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
                 {"sys/fs/cgroup/memory/job/memory.limit_in_bytes", "5000\n"},
                 {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "300000\n"},
                 {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(limits.bytes, 5000);
  EXPECT_EQ(limits.cores, 3);
  EXPECT_EQ(limits_of({}).bytes, HUGE_VAL);
}
} // namespace
} // namespace ridg::internal
