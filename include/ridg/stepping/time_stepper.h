#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/limiter/limiter.h>
#include <ridg/stepping/growth.h>
#include <ridg/stepping/lookahead.h>

#include <cmath>
#include <cstdint>
#include <ridg/integrators/defects.h>
#include <ridg/stepping/data_scan.h>
#include <ridg/stepping/energy_book.h>
#include <ridg/stepping/fourier_sums.h>
#include <ridg/stepping/probe_series.h>
#include <ridg/stepping/section_fluxes.h>
#include <ridg/stepping/steering.h>

namespace ridg::internal
{
struct Projection;

/// How far a run has come, and all that the next step size depends on besides the state.
struct Clock
{
  double time = 0;
  double step_size = 0;
  double step_cap = HUGE_VAL; ///< lowered by a failed solve, and relaxed by each success
  double largest_cfl = 0;
  std::uint64_t steps = 0;
  std::uint64_t retries = 0;
  std::uint64_t limited_cells = 0; ///< summed over the steps
  std::uint64_t most_limited_cells = 0;
};

/// Chooses step sizes: it divides the time up to a target into the fewest equal steps that respect
/// the CFL number, so that no sliver is left over.
class TimeStepper
{
public:
  /// With an infinite `cfl`, one step reaches the target.
  TimeStepper(Space space, Problem problem, const Scheme &scheme, double cfl);

  /// Takes note of a state that no step has produced. The arguments are Limiter::start()'s.
  void start(State &state, const Limiter::Sampler &sampler, const std::array<double, 2> &range);

  /// Makes a state that it has started from the one beyond the open faces.
  void set_far_states(const State &state);
  /// Does both for the projection of the `initial` physical variables, and keeps those in balance
  /// if they are near an equilibrium.
  void start(Projection &projection, const Field &initial);
  /// Takes the states beyond the open faces from a stepper that has the same cells there.
  void set_far_states(const FarStates &states);
  std::shared_ptr<const FarStates> beyond_open_faces() const { return far_states; }
  /// Like start(), for a state that its limiter has been restored to.
  void resume(const State &state);

  /// Goes on from the clock, the books and the bounds of a stepper on another partition. Its
  /// limiter is left without subcells.
  void take_over(const TimeStepper &earlier);

  /// Before the steps that divide the last one of a coarser level.
  void follow(const TimeStepper &coarser);
  /// The flags of the local cells that a finer level covers. They must outlive the stepper.
  void set_covered(const CellFlags &flags);

  /// The largest |speed| / dx now and, as far as the data tells, for `duration` from now.
  double wave_rate(State &state, double duration);

  /// Sets the integrator up for the next step.
  void prepare(State &state, double target, const ProgressCallback &progress);

  /// Takes one step. After the last one, the clock reads `target` exactly. If it throws
  /// a RunError other than BlowUp, the state is that of the last good step.
  void step_towards(State &state, double target);

  /// Throws BlowUp if the state has blown up.
  void check_growth(const State &state);
  /// Does so every few steps. Without levels, step_towards() calls it.
  void check_growth_if_due(const State &state);

  Solution solution(const State &state) const
  {
    return {state, limiter ? &limiter->snapshot().limited : nullptr};
  }
  const Integrator &integrator() const { return *method; }
  Integrator &integrator() { return *method; }
  const Ledger &ledger() const { return method->ledger; }
  Ledger &ledger() { return method->ledger; }

  /// From now on, `probes` collects samples.
  void watch(const Scheme &scheme, std::vector<Coordinates> locations, double probe_interval);

  /// From now on, `sections` measures the fluxes through these.
  void watch(const std::vector<Section> &planes);

  Clock clock;
  double last_cfl = 0;
  /// The longest step that the waves and the data allowed, when the last one was taken.
  double longest_step = HUGE_VAL;
  /// If set, it may shorten that step.
  std::function<double(double)> economize;
  double horizon = 0;  ///< the length of the run, which sets how closely data is sampled in time
  double interval = 0; ///< the time from one target to the next, if that is always the same

  std::unique_ptr<Limiter> limiter; ///< if the scheme has one
  std::unique_ptr<ProbeSeries> probes;
  std::unique_ptr<SectionFluxes> sections;
  std::unique_ptr<FourierSums> transforms;
  std::unique_ptr<EnergyBook> energy; ///< for the wave equations, unless there are levels

private:
  struct Plan
  {
    double n_steps;
    double step_size;
    double cfl;
    double uncapped; ///< the longest step that the CFL number allows
    Lookahead::Forecast forecast;
    double data_rate;
    double target; ///< which the last of the steps ends on
    double repeats;
    double longest;
  };

  double resolve_data(const State &state, double longest, double &data_rate);
  double regular_step() const;
  Plan plan(State &state, double target);
  Step step_of(const Plan &next) const;
  bool try_step(State &state, const Plan &next);
  void require_admissible(State &state, double step_size);
  std::string remedy() const;

  Space space;
  std::shared_ptr<FarStates> far_states; ///< null for a linear law
  std::shared_ptr<Defects> defects;
  Problem problem;
  std::shared_ptr<Steering> steering; ///< may be null
  Lookahead lookahead;
  DataScan scan;
  std::unique_ptr<Integrator> method;
  double cfl;
  std::vector<PointCheck> checks; ///< one per thread, if positivity has no limiter to keep it
  State last_good;
  const CellFlags *covered = nullptr;
  /// Otherwise the steps of a finer level rely on those of the coarsest to resolve the data.
  bool scans_each_level;
  double equal_steps = 0; ///< how many of the last steps had the size of the last one

public:
  GrowthCheck growth;
};
} // namespace ridg::internal
