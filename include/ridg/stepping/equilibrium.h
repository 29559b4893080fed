#pragma once

#include <ridg/integrators/defects.h>
#include <ridg/integrators/integrator.h>
#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
/// Whether the initial data of a nonlinear system is steady in most of the cells in which it
/// varies, by samples. Water has a balance of its own. Collective.
bool is_near_equilibrium(const Space &space, const Problem &problem, const Field &initial,
                         double time);

/// The true rates of such data, from which its Defects follow. All calls are collective.
class Equilibrium
{
public:
  Equilibrium(const Space &space, const Problem &problem, const Field &initial, double time);

  /// Sets the defects of the smooth cells that are not limited, and their part in the integrator's
  /// ledger. It uses the rates up.
  void find_defects(const Solution &solution, Integrator &integrator, Defects &defects);

  CellFlags is_smooth; ///< of the owned cells

private:
  const Space &space;
  const Problem &problem;
  double time;
  State rates;
  std::vector<double> entries; ///< like those of the Ledger
  std::vector<double>
      natural_rates; ///< by owned cell and component: its size times the cell's wave rate
};
} // namespace ridg::internal
