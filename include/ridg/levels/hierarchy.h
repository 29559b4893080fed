#pragma once

#include <ridg/base/stopwatch.h>
#include <ridg/levels/flux_register.h>
#include <ridg/levels/indicator.h>
#include <ridg/levels/level_plan.h>
#include <ridg/levels/load_balance.h>
#include <ridg/levels/saved_levels.h>

namespace ridg::internal
{
/// All levels of a run, of which there may be just one. A finer level catches up after each step
/// of the next coarser one, in as many steps as its own waves need (Berger and Oliger, 1984).
/// All calls are collective.
class Hierarchy
{
public:
  /// Makes the coarsest level, without a state. It will not grow beyond `most_cells`.
  Hierarchy(const Setup &setup, MPI_Comm communicator, double most_cells,
            std::vector<std::string> &warnings);

  /// Projects the initial data, and refines until that is resolved. `interval` is that of the
  /// TimeStepper.
  void start(double interval, std::vector<std::string> &warnings);
  /// One step of the coarsest level, whose clock and ledger also count the work of the others.
  void step_towards(double target);

  Level &coarsest() const { return *levels.front(); }
  SolutionParts parts() const;
  /// The active ones, on all ranks together.
  std::vector<std::size_t> cells_per_level() const;
  /// From now on, each level has them. Those of the finer levels track each step.
  void keep_diagnostics();

  SavedLevels save() const;
  /// Once the coarsest level is restored. `cells` has a part of each finer level's Level::pack().
  void restore(const SavedLevels &saved, std::vector<std::vector<double>> cells);

  const LevelPlan plan;
  std::vector<std::unique_ptr<Level>> levels;
  std::map<double, std::vector<double>> samples; ///< of the probes, by time, for whoever takes them
  std::uint64_t cell_steps = 0; ///< of all cells, those that are covered and the padding too
  double regridding_seconds = 0;
  /// If so, the levels no longer follow the solution, and the run should end.
  bool lacks_memory = false;

private:
  /// Between a level and the next finer one.
  struct Link
  {
    Link(Level &coarse, Level &fine, const ChildMaps &maps) : kinship(coarse, fine, maps) {}
    Kinship kinship;
    std::optional<FluxRegister> fluxes;
  };

  void step(unsigned int level, double target);
  void account_for_step(Level &level, const Clock &before);
  void share_scales();
  void set_pace();
  void relink();
  void balance_ranks(double n_steps);

  // These are in regridding.cc. With `start_warnings`, new cells take the initial data.
  bool regrid(unsigned int base, std::vector<std::string> *start_warnings = nullptr);
  std::vector<TileSet::Numbers> choose_tiles(unsigned int base);
  bool fits_memory(unsigned int base, const std::vector<TileSet::Numbers> &tiles) const;
  std::shared_ptr<const TileSet> divide(unsigned int number, TileSet::Numbers tiles) const;
  void replace_level(unsigned int number, std::shared_ptr<const TileSet> tiles,
                     std::vector<std::string> *start_warnings);
  void set_far_states(Level &level, const Level *earlier) const;
  const LevelPlan::Bounds &bounds_of(unsigned int level);
  void drop_levels_from(unsigned int first);
  void watch_edges(unsigned int first);

  Communicator ranks;
  double most_cells;
  std::optional<ChildMaps> maps;
  Indicator indicator;
  std::vector<std::unique_ptr<Link>> links;
  std::vector<LevelPlan::Bounds> bounds; ///< by level; empty until they are asked for
  std::vector<LoadBalance> balances;     ///< by level
  bool has_diagnostics = false;
};
} // namespace ridg::internal
