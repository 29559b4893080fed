#pragma once

#include <ridg/equations/wave_medium.h>
#include <ridg/mesh/locator.h>

namespace ridg::internal
{
/// The moduli at a lattice of points in a group of cells.
class MaterialSamples
{
public:
  /// `nodes` are the points along each direction of the unit cell.
  MaterialSamples(const Space &space, const Problem &problem, const std::vector<double> &nodes)
      : size(power(nodes.size(), space.dim())), n_names(problem.wave_form->n_names()),
        form(*problem.wave_form), locator(space.box(), problem, nodes), moduli(size * n_lanes)
  {
  }

  /// Throws MaterialError.
  void take(const Patch &cells) { form.evaluate(locator.in_cells(cells, {0}), moduli.data()); }

  const Moduli &at(const std::size_t point, const unsigned int lane) const
  {
    return moduli[point * n_lanes + lane];
  }

  std::vector<Vec> values_of(const unsigned int name) const
  {
    std::vector<Vec> values(size);
    for (std::size_t i = 0; i < moduli.size(); ++i)
      as_doubles(values.data())[i] = moduli[i].values[name];
    return values;
  }

  std::size_t size;
  unsigned int n_names;

private:
  const WaveForm &form;
  Locator locator;
  std::vector<Moduli> moduli;
};
} // namespace ridg::internal
