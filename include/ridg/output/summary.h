#pragma once

#include <ridg/analysis/energy_balance.h>
#include <ridg/analysis/norms.h>
#include <ridg/stepping/time_stepper.h>

#include <string>

namespace ridg::internal
{
struct Seconds
{
  double setup = 0;
  double stepping = 0;
  double output = 0;
  double analysis = 0;   ///< error norms and ranges
  double regridding = 0; ///< a part of the stepping, since the start or the resume
};

/// Counts that do not depend on the machine. All but the first are summed over the ranks.
struct Work
{
  std::uint64_t exchanges = 0;
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  std::uint64_t cell_iterations = 0;
};

/// The figures of a run, as summary.json holds them.
struct Summary
{
  std::string to_json() const;

  Clock clock;
  std::string predictor;
  unsigned int region_size = 1;
  double stencil_share = 0;
  std::size_t cut_cells = 0;
  std::size_t cells = 0;
  std::vector<std::size_t> cells_per_level; ///< the active ones
  std::uint64_t cell_steps = 0;
  std::size_t dofs = 0;
  int ranks = 1;
  unsigned int threads = 1;
  Seconds seconds;
  Work work;
  std::vector<std::string> component_names;
  std::vector<Measurement> measurements;
  bool has_errors = false;
  double conservation_drift = 0;
  std::optional<EnergyBalance> energy;
  /// The number of mechanisms, and the largest relative error in a quality factor.
  std::optional<std::pair<std::size_t, double>> quality_fit;
};
} // namespace ridg::internal
