#pragma once

#include <ridg/app/schedule.h>
#include <ridg/base/stopwatch.h>
#include <ridg/io/case.h>
#include <ridg/io/summary.h>

namespace ridg::internal
{
/// A case from its initial state to its end time, without any output. All calls are collective.
class Simulation
{
public:
  /// Throws InputError if the initial state is not valid.
  Simulation(const Case &description, MPI_Comm communicator);

  bool is_finished() const { return clock().time >= description.end_time; }

  /// Takes one step, and returns whether a frame is due. Throws RunError if the solution blows up.
  bool step();

  /// Steps to the end time.
  void run();

  Summary summary();

  const Clock &clock() const { return stepper.clock; }

  /// Those of the last step. Empty without a limiter.
  CellFlags limited_cells() const;

  const Case description;
  bool has_blown_up = false; ///< after any other RunError, the state is the last good one
  Seconds seconds;
  std::vector<std::string> warnings;

private:
  void check_growth();
  std::string stability_advice() const;

  Stopwatch since_start;

public:
  const Space space;
  State state;

private:
  Schedule schedule;
  TimeStepper stepper;
  std::vector<double> initial_totals;
  std::vector<Measurement> initial_measurements;
  double initial_magnitude = 0;
};
} // namespace ridg::internal
