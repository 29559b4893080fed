#pragma once

#include <ridg/integrators/linear/incident_wave.h>
#include <ridg/integrators/linear/linear_setup.h>
#include <ridg/mesh/block_grid.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
/// The sources over a step, for the blocks of a grid that have any: the rates of their unknowns, as
/// Legendre modes in time. It keeps the halves of a block apart, in double precision.
class Forcing
{
public:
  Forcing(const LinearSetup &setup, const BlockGrid &grid);

  bool acts_on(const std::size_t block) const { return numbers[block * halves] >= 0; }
  bool is_empty() const { return blocks.empty(); }
  unsigned int n_modes() const { return rule.points.size(); }

  /// A state that has the whole field in the layers too needs nothing to let an incident wave in.
  void update(double time, double step_size, bool lets_wave_in = true);
  /// result += factor * (the combination `weights` of the modes in time), for one block.
  template <typename Pack>
  void add(std::size_t block, const std::vector<double> &weights, double factor,
           Pack *result) const;

private:
  struct Block
  {
    Patch cells;
    Mask in_support;
    std::vector<Vec> rates;
    std::vector<std::pair<const PointShare *, unsigned int>> points; ///< with their lanes
    std::optional<IncidentFlux> incident = {};
  };
  struct Worker
  {
    Locator locator;
    std::vector<Vec> values;
  };

  void project_source(Block &block, Worker &worker) const;
  void project_amplitudes();

  const LinearSetup &setup;
  NodalBasis basis;
  bool is_steady;
  GaussRule rule;
  Matrix projection;
  unsigned int halves;
  std::vector<int> numbers; ///< of each half of the grid's blocks in `blocks`, or -1
  std::vector<Block> blocks;
  std::vector<double> times;
  std::vector<Vec> amplitudes; ///< by group of sources, variable and mode in time
  std::vector<Worker> workers;
};
} // namespace ridg::internal
