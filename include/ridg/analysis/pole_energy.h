#pragma once

#include <ridg/equations/pole_kernel.h>
#include <ridg/mesh/pole_cells.h>

namespace ridg::internal
{
/// What the poles of a cell or an element hold and lose, by their mean strengths there.
class PoleEnergy
{
public:
  /// The space must have poles.
  PoleEnergy(const Space &space, const WaveForm &form);

  double stored(std::size_t slot, const State &state);
  /// Per time.
  double heat(std::size_t slot, const State &state);

private:
  /// The integral of the square of a mix, weighted by the strengths of its filter.
  double square(std::size_t slot, const State &state, std::size_t filter, const Filter::Mix &mix);

  const Space &space;
  const WaveForm &form;
  PoleKernel<double, double> kernel;
  std::size_t size; ///< of the forces
  std::vector<double> values;
  std::vector<double> parts;
};
} // namespace ridg::internal
