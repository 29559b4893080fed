#pragma once

#include <ridg/analysis/cell_sampler.h>
#include <ridg/analysis/stability.h>
#include <ridg/equations/problem.h>
#include <ridg/input/values.h>
#include <ridg/integrators/scheme.h>
#include <ridg/stepping/setup.h>

namespace ridg::internal
{
struct OutputSettings
{
  std::string directory;
  unsigned int frames = 0;
  unsigned int subdivisions = 1;
  std::uint64_t history_interval = 0;
};

/// Zero turns a setting off.
struct CheckpointSettings
{
  bool are_written = true;
  double interval = 0; ///< seconds of wall time, like the limit
  std::uint64_t step_interval = 0;
  double wall_time_limit = 0;
};

/// All that a parameter file says, checked and typed.
struct Case : Setup
{
  enum class Purpose
  {
    run,
    stability ///< needs no exact solution or step size
  };

  /// Throws InputError.
  explicit Case(const Parameters &given, Purpose purpose = Purpose::run);

  /// The parameters that a run must share with a checkpoint to resume from it.
  std::map<std::string, std::string> identity() const;

  /// Such as "RIDG P3".
  std::string scheme_name() const { return name_of(scheme); }
  std::string name_of(const Scheme &chosen) const;

  Parameters parameters; ///< with each `automatic` replaced by what it stands for
  double end_time = 0;
  Field exact; ///< may be empty
  OutputSettings output;
  CheckpointSettings checkpoints;
  StabilitySettings stability;

private:
  Constants constants;
  DataFunctions data;

  Case(const Values &values, Purpose purpose);
  void shrink_for_analysis(SchemeRequest request);
  void record_choices();
};
} // namespace ridg::internal
