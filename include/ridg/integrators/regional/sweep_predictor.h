#pragma once

#include <ridg/integrators/obstacles.h>
#include <ridg/integrators/regional/cell_residual.h>
#include <ridg/integrators/regional/predictor.h>
#include <ridg/integrators/regional/sweep_guess.h>
#include <ridg/numerics/frozen_inverse.h>

namespace ridg::internal
{
/// RIDG's predictor for a scalar law: Gauss-Seidel sweeps over the cells of the region. Where all
/// waves run one way, a single sweep in upwind order is exact, and the downwind rim is not needed.
/// Each cell iterates with the inverse of its operator frozen at its mean speed.
class SweepPredictor : public Predictor
{
public:
  SweepPredictor(const NodalStep &step, const Survey &survey);

  std::uint8_t kind(const Tile &tile, const Bounds &region) const override;
  Mask predict(const Batch &batch, const State &state, Vec *prediction) override;

private:
  /// The cells that take part, and the order of a sweep.
  struct Region
  {
    Region(const Batch &batch, unsigned int dim);

    bool contains(const Index &place) const { return is_within(place - first, extent); }
    std::size_t number(const Index &place) const { return flatten(place - first, extent); }
    Index place_in_sweep(const Index &step, unsigned int sweep) const;

    const Batch &batch;
    Index first{0, 0, 0}; ///< relative to the tile's first cell
    Index extent;
    Index strides{}; ///< of the cell numbers, in the senses of the first sweep
    std::array<bool, max_dimension> is_leftward{};
    std::array<bool, max_dimension> is_two_way{};
    bool needs_sweeps = false;
  };

  void set_up_cell(const Region &region, const Index &place, unsigned int sweep);
  const std::vector<unsigned int> &watched_nodes(const Region &region, const Index &place) const;
  void visit(const Region &region, const Index &place, unsigned int sweep, Tolerance &tolerance);

  const NodalStep &step;
  const Discretization &shared;
  const NodalBasis &basis;
  const Survey &survey;
  CellResidual residual;
  Obstacles obstacles;
  FrozenInverse inverse;
  SweepGuess guess;
  std::vector<Vec> old_states;
  std::vector<Vec> rim_values;
  std::vector<Vec> correction;
  std::vector<SweptCell> cells;

  std::vector<std::vector<unsigned int>> watched_by_place;
  Mask failed;
};
} // namespace ridg::internal
