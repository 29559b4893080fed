#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/limiter/subcell_solver.h>

#include <map>
#include <ridg/limiter/scalar_bounds.h>

namespace ridg::internal
{
/// Shock capturing that keeps the large step. A predictor breaks down at a discontinuity, so rough
/// cells sit the step out. They, the ring of cells that their waves can reach, and any cell whose
/// result is inadmissible are then recomputed from the old state on subcells. The cells next to
/// those take over the subcells' face fluxes in their means, which keeps the step conservative.
class Limiter
{
public:
  /// The owned cells that a step limited, with their subcells.
  using Records = std::map<unsigned int, std::vector<double>>;

  /// All that the limiter carries from one step to the next.
  struct Snapshot
  {
    /// The next step goes on from these, since a polynomial would smear them.
    Records limited;

    /// What a scalar is kept within.
    std::array<double, 2> bounds{-HUGE_VAL, HUGE_VAL};

    /// See ScalarBounds::hold_from_the_start().
    bool enforces_bounds = false;
  };

  Limiter(const Space &space, const Problem &problem);

  /// In doubles, while few cells are limited.
  static double memory_per_cell(const Modes &modes, unsigned int n_components);

  /// Writes the means of the initial data on a cell's subcells, if it can.
  using Sampler = std::function<bool(unsigned int cell, double *record)>;

  /// Takes the rough cells of a freshly projected state from `sampler` instead, which may be empty.
  /// `range` has the least and the greatest value of a scalar's data. Collective.
  void start(State &state, const Sampler &sampler, double time, std::array<double, 2> range);

  /// Takes the integrator's step, and limits it. `entering` has the least and the greatest value of
  /// a scalar that flows in meanwhile. Collective.
  bool advance(Integrator &integrator, State &state, Step step,
               const std::array<double, 2> &entering);

  const Snapshot &snapshot() const { return kept; }

  /// Why the last step failed.
  std::string failure() const;

  /// Bounds that span nothing, as a run without a limiter stores them, are passed over.
  void restore(Snapshot stored);

private:
  bool share(CellFlags &flags, Traffic &traffic);
  void dilate(const CellFlags &flags, CellFlags &result) const;
  Limits global_limits(bool has_slack = false) const;
  void set_mean(unsigned int cell, Ledger &ledger, State &state) const;
  bool flag_bad_means(const State &state);
  void load_subcells(unsigned int cell, PointCheck &check);
  void sample_cell(unsigned int cell, const Sampler &sampler, double *polynomial);
  bool advance_subcells(const Step &step, Traffic &traffic);
  void settle_fluxes(Ledger &ledger, State &state) const;
  void fit_polynomial(const double *record, Limits limits, PointCheck &check, double *cell) const;
  void keep_steep_cells();
  void enforce_limits(State &state);
  bool recompute(Integrator &integrator, State &state, const Step &step);

  const Space &space;
  const Problem &problem;
  ScalarBounds bounds;
  bool has_passed_bounds = false;
  bool is_convex_now = true;
  Subcells subcells;
  Detector detector;
  SubcellSolver solver;
  std::vector<PointCheck> checks;
  Exchange state_exchange;
  Exchange flag_exchange;
  Snapshot kept;
  State old_state;
  CellFlags rough;
  CellFlags troubled;
  CellFlags active;
};
} // namespace ridg::internal
