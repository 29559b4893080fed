#pragma once

#include <ridg/integrators/step.h>
#include <ridg/limiter/limiter_rules.h>
#include <ridg/limiter/subcell_operator.h>
#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
/// Advances the troubled cells over a step on their subcells. Like RIDG's predictor, it takes each
/// tile alone with a rim of one cell, in as many sub-steps as its own waves need and without any
/// message. SubcellFluxes then makes the tiles agree. The result does not depend on the partition.
class SubcellSolver
{
public:
  /// Both states have their ghost cells.
  struct Task
  {
    const Step &step;
    const State &old_state;
    const SubcellRecords &old_records;
    const CellFlags &troubled;
    std::array<double, 2> range; ///< which a scalar starts within
    Slopes slopes;
    const LimiterRules &rules;
  };

  SubcellSolver(const Space &space, const Problem &problem, unsigned int tile_size);

  /// Returns false if a state is inadmissible. Collective, like ranges().
  bool advance(const Task &task);

  /// The least and the greatest value of a scalar: in the result, and in what flowed in.
  std::array<std::array<double, 2>, 2> ranges() const;
  /// As in a SubcellGroups::Level.
  const double *transfers(const std::size_t cell) const
  {
    return &all_transfers[result.slot(cell) * workers.front().groups.transfer_size];
  }
  /// The range of the result in and around a cell.
  Limits extremes(std::size_t cell) const;

  SubcellRecords result;
  // These are for the owned cells with a wall, in their order.

  /// Records of what followers in one tile have gained for their hosts in another. Those lack it.
  std::vector<double> wall_loans;
  std::vector<double> wall_losses; ///< what the walls took of each variable, per cell's volume
  std::vector<Coordinates> wall_impulses; ///< the same of the first vector, with any pressure

private:
  struct Worker
  {
    std::unique_ptr<SubcellOperator> scheme;
    SubcellGroups groups;
    std::vector<Vec> scratch;
  };

  /// `work(group, worker)` runs on the threads from `first` to `end` - 1.
  struct Team
  {
    unsigned int first;
    unsigned int end;
  };
  template <typename Work>
  void for_each_group(const Team &team, const Work &work);

  /// The same for the batches of volumes at walls.
  template <typename Work>
  void for_each_batch(const Team &team, const Work &work);

  void load(SubcellGroups &groups, std::size_t g, const Task &task, Worker &worker) const;
  void store(SubcellGroups &groups, std::size_t g, Worker &worker);
  void store_walls(const SubcellGroups &groups);
  void try_sub_step(const Team &team, const SubStep &sub_step);
  bool take_sub_step(const Team &team, SubStep &sub_step);
  bool advance_tile(const Tile &tile, const Task &task, const Team &team);

  const Space &space;
  const Problem &problem;
  Subcells subcells;
  Tiling tiling;
  std::vector<std::uint32_t> tile_of_cell;
  std::vector<Worker> workers;
  std::vector<double> all_transfers;
  std::vector<double> all_extremes;
};
} // namespace ridg::internal
