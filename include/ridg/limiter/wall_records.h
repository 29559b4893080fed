#pragma once

#include <ridg/limiter/subcell_records.h>
#include <ridg/mesh/wall_cells.h>

namespace ridg::internal
{
/// Keeps the subcells of each WallVolume at one state, though they may lie in several tiles and
/// ranks. In a step, the three calls come in this order.
class WallRecords
{
public:
  explicit WallRecords(const Space &space);

  /// Turns each state into an amount, to which the tiles can add what they differ by. `loans` are
  /// those of the SubcellSolver.
  void to_amounts(const std::vector<double> &loans, SubcellRecords &records) const;
  /// Gives each host the amounts of its followers, and its state again. The subcells without a
  /// weight take the mean of their cell, or keep what they have in `earlier`. Collective.
  void collect(const SubcellRecords &earlier, SubcellRecords &records, Traffic &traffic);
  /// Gives all other subcells their states, and the cells their polynomials. Collective.
  void spread(SubcellRecords &records, State &state, Traffic &traffic);

  /// Of the fluid in a cell.
  double mean(const WallCell &cell, const double *values) const;

private:
  /// In `copies`, at the first variable.
  struct Link
  {
    std::size_t own;
    std::size_t other;
  };

  double *record_of(SubcellRecords &records, std::size_t number) const;
  void exchange_copies(SubcellRecords &records, Traffic &traffic);

  const Space &space;
  const WallCells &walls;
  std::size_t count;
  std::size_t size;
  std::vector<double> copies; ///< the records of the local cells with a wall
  Exchange exchange;
  std::vector<Link> to_followers;
  std::vector<Link> to_hosts;
};
} // namespace ridg::internal
