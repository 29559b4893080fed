#pragma once

#include <ridg/limiter/admissibility.h>
#include <ridg/limiter/detector.h>
#include <ridg/limiter/subcell_operator.h>
#include <ridg/mesh/exchange.h>

#include <optional>
#include <ridg/integrators/step.h>

namespace ridg::internal
{
/// Advances a set of cells over a step on their subcells, in sub-steps of the two-stage SSP scheme.
/// Ranks exchange subcells at every stage, so that the result does not depend on the partition.
class SubcellSolver
{
public:
  SubcellSolver(const Space &space, const Subcells &subcells, const Problem &problem);

  /// Chooses the cells, ghosts included. The caller then fills the owned ones' start().
  void select(const CellFlags &is_active);

  /// Returns false if a state is inadmissible. Collective, like ranges().
  bool advance(const Step &step, Slopes slopes, Traffic &traffic);

  /// The least and the greatest value of a scalar: in the result, and in what flowed in.
  std::array<std::array<double, 2>, 2> ranges() const;

  /// Prepares extremes().
  void find_extremes();

  double *start(const unsigned int cell)
  {
    return &registers[0][slots[cell] * subcells.record_size];
  }
  const double *result(const unsigned int cell) const
  {
    return &registers[1][slots[cell] * subcells.record_size];
  }

  /// As Ledger::at().
  const double *ledger(const unsigned int cell, const unsigned int entry) const
  {
    return &ledgers[slots[cell] * ledger_size + entry * space.n_components];
  }

  /// The range of the result in and around a cell.
  Limits extremes(unsigned int cell) const;

  std::vector<unsigned int> owned_cells;

private:
  void run_stage(unsigned int stage, double time, double step_size, Slopes slopes);
  void fill_ghosts(unsigned int stage, Traffic &traffic);
  double wave_rate(double time, double later);

  const Space &space;
  const Subcells &subcells;
  std::size_t ledger_size;
  std::vector<SubcellOperator> workers;
  std::vector<int> slots;
  std::vector<SubcellGroup> groups;
  std::optional<Exchange> exchange;
  std::array<std::vector<double>, 3> registers; ///< the start, the current state and the stage
  std::vector<double> ledgers;
  std::vector<double> all_extremes;
};
} // namespace ridg::internal
