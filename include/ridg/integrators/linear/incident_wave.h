#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/linear/linear_setup.h>
#include <ridg/mesh/locator.h>

namespace ridg::internal
{
/// During a step, the cells in the layers hold what differs from the incident wave, and all others
/// the whole field. Between steps all hold that.
class IncidentWave
{
public:
  explicit IncidentWave(const LinearSetup &setup);

  /// Adds `sign` times the wave to the cells in the layers.
  void add(double sign, double time, State &state, Ledger &ledger);

private:
  struct Worker
  {
    Locator locator;
    std::vector<Vec> values;
  };

  const LinearSetup &setup;
  NodalBasis basis;
  std::vector<CellGroup> groups;
  std::vector<Worker> workers;
  std::vector<Vec> projections; ///< by group
  std::optional<double> known_time;
};

/// At the edge of the layers, each side's flux lacks the wave, or has it in excess, in the state
/// beyond. This is the source that makes up for that, for one block of cells.
class IncidentFlux
{
public:
  IncidentFlux(const LinearSetup &setup, const Patch &cells, const Offsets &numbers);

  /// Adds the rates of the unknowns, as the modes in time that `projection` takes from `times`.
  void add_rates(const NodalBasis &basis, const std::vector<double> &times,
                 const Matrix &projection, Locator &locator, Vec *rates) const;

private:
  /// Applies the material where that varies within the cells.
  void weigh(std::vector<Vec> &rates) const;

  const LinearSetup *setup;
  Patch cells;
  Mask varies = no_lanes();
  std::vector<std::vector<Vec>> moduli; ///< see Materials::matrices_of()
  std::map<unsigned int, std::vector<Vec>>
      fluxes; ///< by face: a matrix by rows, which acts on the wave
};
} // namespace ridg::internal
