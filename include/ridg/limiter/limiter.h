#pragma once

#include <ridg/integrators/integrator.h>

#include <map>
#include <memory>
#include <ridg/limiter/admissibility.h>
#include <ridg/limiter/scalar_bounds.h>
#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
class Detector;
class LimiterRules;
class PolynomialFit;
class SubcellFluxes;
class SubcellSolver;
class WallRecords;

/// Shock capturing that keeps the large step. A predictor breaks down at a discontinuity, so rough
/// cells sit the step out. They, the ring of cells that their waves can reach, and any cell whose
/// result is inadmissible are then recomputed from the old state on subcells. The cells next to
/// those take over the subcells' face fluxes in their means, which keeps the step conservative.
/// A cell with a wall always counts as rough.
class Limiter
{
public:
  /// All that the limiter carries from one step to the next.
  struct Snapshot
  {
    /// The cells that the last step limited.
    SubcellRecords limited;
    /// What a scalar is kept within.
    std::array<double, 2> bounds{-HUGE_VAL, HUGE_VAL};
    /// See ScalarBounds::hold_from_the_start().
    bool enforces_bounds = false;
  };

  /// No tile of this size may be split between ranks.
  Limiter(const Space &space, const Problem &problem, unsigned int tile_size);
  Limiter(const Limiter &) = delete;
  Limiter &operator=(const Limiter &) = delete;
  ~Limiter();

  /// In doubles, while few cells are limited.
  static double memory_per_cell(const Modes &modes, unsigned int n_components);

  /// Writes the means of the initial data on a cell's subcells, if it can.
  using Sampler = std::function<bool(unsigned int cell, double *record)>;

  /// See Detector::tolerate(). Collective.
  void tolerate(State &state, double time, const CellFlags &is_smooth);
  /// Takes the rough cells of a freshly projected state from `sampler` instead, which may be empty.
  /// `range` has the least and the greatest value of a scalar's data. Collective.
  void start(State &state, const Sampler &sampler, double time, std::array<double, 2> range);

  /// Takes the integrator's step, and limits it. `entering` has the least and the greatest value of
  /// a scalar that flows in meanwhile. Covered cells keep their old polynomials. Collective.
  bool advance(Integrator &integrator, State &state, Step step,
               const std::array<double, 2> &entering);

  /// Multiplies one component of the subcells that are kept.
  void scale(std::size_t component, double factor);

  /// What a step would start a cell per lane from. Returns the lanes that are limited.
  Mask read_subcells(const State &state, const Offsets &cells, Vec *record) const;

  // Levels change a state between the steps. The first of these is collective.

  /// Finds the scales of a state, as a step would.
  void survey(State &state, double time);
  /// Takes those of a coarser level.
  void follow(const Limiter &leader, const State &state);
  /// Takes the bounds of another level: in place of its own, or else in addition.
  void take_bounds(const Limiter &other, bool replaces);
  /// Changes the subcells that are kept. With `fits`, those cells get their polynomials from them,
  /// and all cells become admissible.
  void edit(const RecordEdits &edits, State &state, bool fits);
  /// Whether a scalar may have this mean.
  Mask allows(const Vec &mean) const;
  /// Adds to a cell's means and to its subcells. The new means must be admissible.
  void add_to_means(unsigned int cell, const double *change, State &state);
  /// A value of the first variable that counts as vacuum.
  double negligible() const;

  const Snapshot &snapshot() const { return kept; }

  /// Why the last step failed.
  std::string failure() const;

  /// Bounds that span nothing, as a run without a limiter stores them, are passed over.
  void restore(const SubcellRecords::ByCell &limited, std::array<double, 2> stored_bounds,
               bool enforces_bounds);

private:
  const CellFlags *find_frozen_cells(const State &state, const Step &step, Traffic &traffic);
  void flag_walls();
  void flag_rings(const Step &step);
  /// For start().
  std::vector<double> first_subcells_at_wall(unsigned int cell, const State &state,
                                             const Sampler &sampler) const;
  bool share_rough_cells(Traffic &traffic);
  Limits global_limits(bool has_slack = false) const;
  bool flag_bad_means(const State &state, const Step &step);
  void restore_covered_cells(const Step &step, State &state) const;
  bool advance_subcells(const Step &step);
  bool fit_polynomials(Integrator &integrator, State &state);
  void keep_steep_cells();
  void enforce_limits(State &state);
  bool recompute(Integrator &integrator, State &state, const Step &step);

  const Space &space;
  const Problem &problem;
  ScalarBounds bounds;
  bool has_passed_bounds = false;
  bool is_convex_now = true;
  Subcells subcells;
  std::unique_ptr<Detector> detector;
  std::shared_ptr<LimiterRules> rules;
  std::unique_ptr<PolynomialFit> fit;
  std::unique_ptr<SubcellSolver> solver;
  std::unique_ptr<SubcellFluxes> fluxes;
  std::unique_ptr<WallRecords> walls; ///< null if there are none
  Exchange state_exchange;
  Exchange flag_exchange;
  Snapshot kept;
  State old_state;
  CellFlags rough;
  CellFlags frozen; ///< the rough cells and the idle ones
  CellFlags was_limited;
  CellFlags troubled;
  CellFlags near_jumps; ///< the troubled cells, but for those that are so only for a wall
  CellFlags marks;      ///< scratch
};
} // namespace ridg::internal
