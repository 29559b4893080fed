#pragma once

#include <filesystem>
#include <ridg/base/communicator.h>

namespace ridg::internal
{
/// The tightest limits of this process's control groups and those above them, of version 1 or 2.
/// Infinite where there is none.
struct GroupLimits
{
  /// `root` holds /proc and /sys.
  explicit GroupLimits(const std::filesystem::path &root = "/");

  double bytes;
  double cores;
};

/// The bytes that this rank can count on, with the `held` ones that it has already. Collective.
double usable_memory(const Communicator &communicator, double held);

/// This rank's share of the cores that it may run on, and of the job's CPU quota. Collective.
unsigned int usable_cores(const Communicator &communicator);
} // namespace ridg::internal
