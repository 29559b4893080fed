#pragma once

#include "support.h"

#include <ridg/equations/wave_system.h>
#include <ridg/mesh/materials.h>

namespace ridg::internal
{
/// Twice the energy of a wave equation, q^T C^-1 q, in units of a cell's volume.
inline double energy(const Simulation &simulation)
{
  const WaveForm &form = *simulation.description.problem.wave_form;
  const std::size_t m = form.names.size();
  const std::size_t n_modes = simulation.space.modes.size();
  const Materials materials(simulation.space, simulation.description.problem);
  double sum = 0;
  for (std::size_t cell = 0; cell < simulation.space.mesh->n_owned(); ++cell)
  {
    const Matrix values(m, n_modes,
                        [&](std::size_t c, std::size_t i)
                        { return simulation.state[(cell * m + c) * n_modes + i]; });
    const Matrix strains = solve(
        Matrix(m, m,
               [&](std::size_t i, std::size_t j)
               {
                 return form.stiffness(materials.list.empty()
                                           ? form.material
                                           : materials.list[materials.numbers[cell] - 1].moduli,
                                       i, j);
               }),
        values);
    sum = std::inner_product(values.data(), values.data() + m * n_modes, strains.data(), sum);
  }
  return sum;
}

/// At the start, and after each of several stretches of steps.
inline std::vector<double> energies_over(Simulation &simulation, const int n_stretches,
                                         const int n_steps)
{
  std::vector<double> energies{energy(simulation)};
  for (int step = 1; step <= n_stretches * n_steps; ++step)
  {
    simulation.step();
    if (step % n_steps == 0)
      energies.push_back(energy(simulation));
  }
  return energies;
}

inline testing::AssertionResult never_grows(const std::vector<double> &energies)
{
  for (std::size_t i = 1; i < energies.size(); ++i)
    if (!(energies[i] <= energies[i - 1] * (1 + 1e-9)))
      return testing::AssertionFailure() << "the energy goes from " << energies[i - 1] << " to "
                                         << energies[i] << " in stretch " << i;
  return testing::AssertionSuccess();
}
} // namespace ridg::internal
