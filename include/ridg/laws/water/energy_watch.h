#pragma once

#include <ridg/equations/problem.h>
#include <ridg/laws/water/water_columns.h>

namespace ridg::internal
{
/// Finds water whose energy grows with nothing to feed it.
///
/// It measures the energy above that of a lake at rest. Between walls, that differs from the whole
/// energy by a constant. Water that crosses an open face takes some of it out, if the lake has the
/// level of the water beyond, and lies below all dry ground there.
class EnergyWatch
{
public:
  EnergyWatch(const Space &space, const Problem &problem, const WaterForm &form,
              std::shared_ptr<const Terrain> terrain);

  /// Allows the energy of a state that no step has produced. The first sets the lake's level.
  /// Collective.
  void include_state(const Solution &solution);
  /// Like GrowthCheck::excess().
  std::string excess(const Solution &solution);

private:
  /// Calls `visit(subcell, kind)` for those next to faces that let water out, once `columns` has
  /// read them.
  template <typename Visitor>
  void for_each_exit(const Solution &solution, const Visitor &visit);
  void choose_level(const Solution &solution);
  std::vector<double> energies(const Solution &solution);
  double total(const std::vector<double> &values) const;

  const Space &space;
  const Problem &problem;
  const WaterForm &form;
  WaterColumns columns;
  bool is_fed;
  std::optional<double> level;
  double from_outside = 0; ///< what water that is not at rest beyond the open faces may bring
  double allowed = 0;
  std::vector<double> at_start; ///< by owned cell
};
} // namespace ridg::internal
