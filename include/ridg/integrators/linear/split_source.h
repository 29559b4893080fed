#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/linear/linear_setup.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
/// A source that depends on the state. It acts at the nodes for half of each explicit step before
/// it, and for half after it. That is Strang's splitting, which is of second order in time.
class SplitSource
{
public:
  explicit SplitSource(const LinearSetup &setup);

  void advance(State &state, double start, double duration, Ledger &ledger);

private:
  struct Worker
  {
    Locator locator;
    std::vector<Vec> arrays;
  };

  const LinearSetup &setup;
  NodalBasis basis;
  std::vector<CellGroup> groups;
  std::vector<Worker> workers;
  std::vector<std::array<double, 2>> figures; ///< the total and the size, by group and variable
};
} // namespace ridg::internal
