#include <ridg/app/interruptions.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <map>

namespace ridg::internal
{
namespace
{
const std::map<int, const char *> stop_signals{
    {SIGTERM, "SIGTERM"}, {SIGINT, "SIGINT"}, {SIGUSR1, "SIGUSR1"}, {SIGHUP, "SIGHUP"}};

std::atomic<int> received_signal{0};

void note_signal(const int number)
{
  received_signal = number;
}
} // namespace

Interruptions::Interruptions(const CheckpointSettings &settings, const Communicator &communicator)
    : settings(settings), communicator(communicator)
{
  // After a hangup nobody reads the progress, which must not end the run before its checkpoint.
  std::signal(SIGPIPE, SIG_IGN);
  for (const auto &[number, name] : stop_signals)
  {
    struct sigaction action = {};
    sigaction(number, nullptr, &action);
    if (number == SIGHUP && action.sa_handler == SIG_IGN)
      continue; // under nohup
    action = {};
    action.sa_handler = note_signal;
    action.sa_flags = number == SIGINT ? SA_RESTART | SA_RESETHAND : SA_RESTART;
    sigaction(number, &action, nullptr);
  }
}

Interruptions::Request Interruptions::poll(const std::uint64_t steps)
{
  Request request{settings.step_interval > 0 && steps % settings.step_interval == 0};
  if (++steps_since_vote >= steps_between_votes)
  {
    votes = {1.0 * received_signal, since_start.seconds(), since_checkpoint.seconds(),
             since_vote.lap()};
    communicator.max(votes);
    if (votes[0] > 0)
      request.reason_to_stop = stop_signals.at(static_cast<int>(votes[0]));
    else if (settings.wall_time_limit > 0 && votes[1] >= settings.wall_time_limit)
      request.reason_to_stop = "the wall time limit";
    request.checkpoint = request.checkpoint || !request.reason_to_stop.empty() ||
                         (settings.interval > 0 && votes[2] >= settings.interval);

    // A vote holds up all ranks, so short steps share one.
    const double seconds_between_votes = 0.02;
    steps_between_votes =
        static_cast<unsigned int>(std::clamp(seconds_between_votes * steps_since_vote / votes[3],
                                             1.0, std::min(2.0 * steps_since_vote, 1e4)));
    steps_since_vote = 0;
  }
  if (request.checkpoint)
    since_checkpoint.lap();
  return request;
}
} // namespace ridg::internal
