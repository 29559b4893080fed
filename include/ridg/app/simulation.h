#pragma once

#include <ridg/app/schedule.h>
#include <ridg/base/stopwatch.h>
#include <ridg/input/case.h>
#include <ridg/levels/hierarchy.h>
#include <ridg/output/checkpoint.h>

namespace ridg::internal
{
/// A case from its initial state to its end time, without any output. All calls are collective.
class Simulation
{
public:
  /// Throws InputError if the case is too large or its initial state is not valid.
  Simulation(const Case &description, MPI_Comm communicator);

  /// The steps that remain, if the speeds stay as they are.
  double estimated_steps();

  /// Sets the integrator up ahead of the first step, so that this is not timed as stepping.
  void prepare(const ProgressCallback &progress = {});
  /// The scheme, with the predictor that the integrator has chosen.
  Scheme scheme_in_use() const;

  const std::vector<std::string> &start_warnings() const { return warnings; }
  std::vector<std::string> result_warnings();

  bool is_finished() const { return clock().time >= description.end_time; }

  /// Takes one step, and returns whether a frame is due. Throws RunError if that fails.
  bool step();

  /// Steps to the end time.
  void run();

  /// With the errors only at the end time.
  const std::vector<Measurement> &measurements();

  Summary summary();

  const Clock &clock() const { return stepper().clock; }

  /// Of the coarsest level, like `space` and `state`.
  Solution solution() const { return stepper().solution(state); }

  Ledger &ledger() { return stepper().ledger(); }
  /// Null unless the law is a wave equation.
  EnergyBook *energy_book() { return stepper().energy.get(); }
  CellRecords layer_memory() const { return stepper().integrator().layer_memory(); }
  /// Of the description's sections, which must not be empty.
  std::vector<std::string> section_names() const { return stepper().sections->names(); }
  std::vector<double> section_fluxes();
  /// See FourierSums::spectra(). The description must have sections and frequencies.
  std::vector<double> spectra();
  /// For a checkpoint.
  std::vector<std::vector<double>> keyed_lists() const;
  /// The conserved variables of one probe after the other.
  std::vector<double> probe_values() const;
  /// Of each conserved variable, over all levels.
  std::vector<double> all_totals() const;
  /// Those at the multiples of the probe interval, since the last call.
  std::vector<ProbeSeries::Sample> take_samples();
  /// Without the identity, and the entries that concern files.
  RunRecord record() const;
  void restore(Checkpoint checkpoint);

  const Case description;
  Seconds seconds;

private:
  TimeStepper &stepper() const { return *hierarchy.coarsest().stepper; }
  Work total_work() const;

  Stopwatch since_start;
  std::vector<std::string> warnings;

public:
  Hierarchy hierarchy;
  const Space &space;
  State &state;

private:
  Schedule schedule;
  Baseline baseline;
  Work earlier_work;
  std::vector<Measurement> latest_measurements; ///< empty if out of date
};
} // namespace ridg::internal
