#pragma once

#include <ridg/analysis/energy_balance.h>
#include <ridg/analysis/wave_powers.h>
#include <ridg/integrators/step.h>

namespace ridg::internal
{
/// Keeps the balance of the energy of waves, whatever takes the steps.
///
/// It sums the powers at the ends of the steps by the trapezoidal rule. With equal steps that is
/// exact for any wave whose period spans two of them, but for an error at the two ends of the run.
/// Gregory's correction removes most of that.
class EnergyBook
{
public:
  /// Collective, like all calls but those for a step.
  EnergyBook(const Space &space, const Problem &problem, const Materials *materials,
             const std::vector<PointShare> &points);

  /// For a state that no step has produced. A change since the last note_state() counts as
  /// supplied.
  void include_state(const State &state);
  void note_state(const State &state)
  {
    last_energy = sum_outside_layers(meter.by_cell(state), false);
  }
  void before_step(const State &state, const Step &step);
  /// Unless the step `resolves_data` in time, there is no telling what data has brought.
  void after_step(const State &state, const Step &step, bool resolves_data);

  /// Outside the layers.
  double energy(const State &state);
  EnergyBalance balance(const State &state);

  struct Growth
  {
    std::string description;
    std::optional<unsigned int> face; ///< if a layer has given back more than it took
  };
  /// If the energy has grown with nothing to feed it.
  std::optional<Growth> excess(const State &state);

  /// For a checkpoint.
  std::vector<double> save() const;
  /// Without a record, the balance starts anew.
  void restore(const std::vector<double> &record, const State &state);

private:
  /// The arrays hold the part of this rank.
  struct Figures
  {
    double initial = 0;
    double greatest = 0;
    double excused = 0; ///< the most that there was when it could not be told why
    WavePowers::Entries totals{};
    WavePowers::Entries powers{};
    WavePowers::Entries slopes{}; ///< of the powers, in the last step
    double last_step = 0;
    double even_steps = 0; ///< how many of the last steps were about as long
  };

  double sum_outside_layers(const std::vector<double> &by_cell, bool has_points = true) const;
  WavePowers::Entries all_totals() const;

  const Space &space;
  const Problem &problem;
  WaveEnergy meter;
  WavePowers rates;
  Figures figures;
  bool knows_powers = false;
  bool has_stepped = false;
  bool is_excused = false;
  double last_energy = 0; ///< away from the points
};
} // namespace ridg::internal
