#pragma once

#include <ridg/base/communicator.h>
#include <ridg/base/stopwatch.h>
#include <ridg/input/case.h>

namespace ridg::internal
{
/// Decides, alike on all ranks, when a checkpoint is due and when the run must stop. From its
/// construction on, SIGTERM, SIGINT and SIGUSR1 ask for a stop; a second SIGINT ends the program.
class Interruptions
{
public:
  struct Request
  {
    bool checkpoint = false;
    std::string reason_to_stop = {};
  };

  Interruptions(const CheckpointSettings &settings, const Communicator &communicator);

  /// To be called after each step. Collective.
  Request poll(std::uint64_t steps);

private:
  CheckpointSettings settings;
  Communicator communicator;
  Stopwatch since_start;
  Stopwatch since_checkpoint;
  Stopwatch since_vote;
  unsigned int steps_between_votes = 1;
  unsigned int steps_since_vote = 0;
  std::vector<double> votes;
};
} // namespace ridg::internal
