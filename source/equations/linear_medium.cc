#include <ridg/equations/linear_medium.h>

namespace ridg::internal
{
Matrix LinearMedium::coupling(const Occupant material) const
{
  return {n_components, n_components, [&](const std::size_t row, const std::size_t column) {
            return row == column ? damping(material, row) : 0;
          }};
}

Matrix LinearMedium::jacobian_matrix(const unsigned int direction, const Occupant material) const
{
  return {n_components, n_components,
          [&](std::size_t i, std::size_t j) { return jacobian(direction, material, i, j); }};
}

Matrix LinearMedium::wave_matrix(const unsigned int face, const Occupant material) const
{
  return {n_waves[face], n_components,
          [&](std::size_t i, std::size_t j) { return wave(face, material, i, j); }};
}

Matrix LinearMedium::from_inside(const unsigned int face, const Occupant material,
                                 const Occupant beyond) const
{
  return Matrix(n_components, n_waves[face],
                [&](std::size_t i, std::size_t j)
                { return own_flux(face, material, beyond, i, j); }) *
         wave_matrix(face, material);
}

Matrix LinearMedium::from_beyond(const unsigned int face, const Occupant material,
                                 const Occupant beyond) const
{
  return Matrix(n_components, n_waves[opposite(face)],
                [&](std::size_t i, std::size_t j)
                { return incoming_flux(face, material, beyond, i, j); }) *
         wave_matrix(opposite(face), beyond >= 0 ? beyond : material);
}
} // namespace ridg::internal
