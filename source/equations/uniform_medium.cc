#include <ridg/equations/uniform_medium.h>

#include <algorithm>

namespace ridg::internal
{
UniformMedium::UniformMedium(std::vector<LinearFlux> given, std::vector<Occupant> met)
    : LinearMedium(given.size(), given.front().from[0].rows(), std::move(met)),
      fluxes(std::move(given))
{
  const std::size_t m = n_components;
  for (unsigned int face = 0; face < 2 * dim; ++face)
  {
    const LinearFlux &flux = fluxes[face / 2];
    const Matrix &inside = flux.from[1 - face % 2];
    Matrix all((1 + reflectors.size()) * m, m);
    all.add(inside);
    for (std::size_t r = 0; r < reflectors.size(); ++r)
    {
      const Matrix reflected =
          flux.from[face % 2] *
          (reflectors[r] == occupant::wall ? flux.behind_wall : flux.behind_free_surface);
      all.add(without_rounding(inside + reflected, magnitudes(inside), 1e-14), 1.0, (1 + r) * m, 0);
    }
    auto &[left, right] = factors.emplace_back(rank_factors(all));
    n_waves[face] = right.rows();
    // With a largest entry of 1, waves that are each other's images differ only in sign.
    const Matrix sizes(right.rows(), right.rows(),
                       [&waves = right](std::size_t i, std::size_t j)
                       { return i == j ? waves.block(i, 0, 1, waves.columns()).max_norm() : 0; });
    left = left * sizes;
    right = Matrix(right.rows(), m,
                   [&, &waves = right](std::size_t i, std::size_t j)
                   { return waves(i, j) / sizes(i, i); });
  }
}

double UniformMedium::jacobian(const unsigned int direction, Occupant /*material*/,
                               const unsigned int row, const unsigned int column) const
{
  const double low = fluxes[direction].from[0](row, column);
  const double sum = low + fluxes[direction].from[1](row, column);
  return std::abs(sum) <= 1e-14 * std::abs(low) ? 0 : sum;
}

double UniformMedium::wave(const unsigned int face, Occupant /*material*/,
                           const unsigned int number, const unsigned int column) const
{
  return factors[face].right(number, column);
}

double UniformMedium::own_flux(const unsigned int face, Occupant /*material*/,
                               const Occupant beyond, const unsigned int row,
                               const unsigned int number) const
{
  const auto found = std::find(reflectors.begin(), reflectors.end(), beyond);
  const std::size_t layer = found == reflectors.end() ? 0 : 1 + (found - reflectors.begin());
  return factors[face].left(layer * n_components + row, number);
}

double UniformMedium::incoming_flux(const unsigned int face, Occupant /*material*/,
                                    const Occupant beyond, const unsigned int row,
                                    const unsigned int number) const
{
  return sends_waves(beyond) ? factors[opposite(face)].left(row, number) : 0;
}
} // namespace ridg::internal
