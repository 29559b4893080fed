#include <ridg/equations/pole_medium.h>

#include <ridg/equations/pole_kernel.h>

namespace ridg::internal
{
PoleMedium::PoleMedium(const LinearMedium &waves, const WaveForm &form,
                       std::vector<Moduli> materials, const double cell_length)
    : LinearMedium(waves.dim, waves.n_components + form.n_memories(), waves.reflectors),
      waves(waves), form(form), materials(std::move(materials)), cell_length(cell_length),
      m(waves.n_components)
{
  n_waves = waves.n_waves;
}

unsigned int PoleMedium::original(const unsigned int variable) const
{
  const auto [first, count] = form.forces();
  return variable < m ? variable : first + (variable - m) % count;
}

Symmetry PoleMedium::extended(Symmetry symmetry) const
{
  SignedPermutation &variables = symmetry.variables;
  for (unsigned int c = m; c < n_components; ++c)
  {
    variables.images.push_back(c + variables.images[original(c)] - original(c));
    variables.signs.push_back(variables.signs[original(c)]);
  }
  return symmetry;
}

/// Each column is what the PoleKernel makes of one variable.
Matrix PoleMedium::coupling(const Occupant material) const
{
  const Moduli &moduli = materials.at(material);
  const PoleKernel<double, double> kernel(form, 1);
  const Matrix stiffness = form.stiffness_matrix(moduli);
  std::vector<double> scratch(kernel.scratch_size());
  Matrix result(n_components, n_components);
  result.add(waves.coupling(material));
  for (unsigned int column = 0; column < n_components; ++column)
  {
    std::vector<double> values(n_components);
    values[column] = 1;
    Matrix residual(m, 1);
    kernel.advance(
        -cell_length, &values[kernel.first_force], &values[m], nullptr, &result(m, column),
        &residual(kernel.first_force, 0), scratch.data(),
        [&](const unsigned int name, const std::size_t count, const double *currents, double *sums)
        {
          for (std::size_t i = 0; i < count; ++i)
            sums[i] += moduli.values[name] * currents[i];
        });
    result.add(stiffness * residual, 1.0, 0, column);
  }
  return result;
}

bool PoleMedium::acts_on_all_modes(const unsigned int row) const
{
  return waves.acts_on_all_modes(original(row));
}

double PoleMedium::speed(const unsigned int direction, const Occupant material) const
{
  return waves.speed(direction, material);
}

double PoleMedium::jacobian(const unsigned int direction, const Occupant material,
                            const unsigned int row, const unsigned int column) const
{
  return std::max(row, column) < m ? waves.jacobian(direction, material, row, column) : 0;
}

double PoleMedium::wave(const unsigned int face, const Occupant material, const unsigned int number,
                        const unsigned int column) const
{
  return column < m ? waves.wave(face, material, number, column) : 0;
}

double PoleMedium::own_flux(const unsigned int face, const Occupant material, const Occupant beyond,
                            const unsigned int row, const unsigned int number) const
{
  return row < m ? waves.own_flux(face, material, beyond, row, number) : 0;
}

double PoleMedium::incoming_flux(const unsigned int face, const Occupant material,
                                 const Occupant beyond, const unsigned int row,
                                 const unsigned int number) const
{
  return row < m ? waves.incoming_flux(face, material, beyond, row, number) : 0;
}
} // namespace ridg::internal
