#include <ridg/equations/wave_medium.h>

#include <algorithm>

namespace ridg::internal
{
WaveMedium::WaveMedium(const WaveForm &given, std::vector<Occupant> met, const double cell_length,
                       const std::vector<Material> &others)
    : LinearMedium(given.pairs.size(), given.names.size(), std::move(met)), form(given),
      cell_length(cell_length), materials{{form.material}}
{
  materials.insert(materials.end(), others.begin(), others.end());
  for (unsigned int row = 0; row < n_components; ++row)
    is_weighted.push_back(form.is_weighted(row));
  for (unsigned int k = 0; k < dim; ++k)
  {
    std::vector<WaveForm::Pair> &pairs = form.pairs[k];
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(),
                               [&](const WaveForm::Pair &pair)
                               { return impedance(occupant::typical, pair) == 0; }),
                pairs.end());
    n_waves[2 * k] = n_waves[2 * k + 1] = pairs.size();
  }
}

double WaveMedium::impedance(const Occupant material, const WaveForm::Pair &pair) const
{
  return std::sqrt(materials[material].moduli.values[pair.modulus]) /
         std::sqrt(materials[material].moduli.values[Moduli::mobility]);
}

double WaveMedium::speed(unsigned int /*direction*/, const Occupant material) const
{
  return materials[material].moduli.speed();
}

double WaveMedium::jacobian(const unsigned int direction, const Occupant material,
                            const unsigned int row, const unsigned int column) const
{
  if (materials[material].variation == Variation::none || !is_weighted[row])
    return form.jacobian(materials[material].moduli, direction, row, column);
  for (const WaveForm::Pair &pair : form.pairs[direction])
    if (std::minmax(row, column) == std::minmax(pair.force, pair.motion) &&
        impedance(material, pair) > 0)
      return pair.sign;
  return 0;
}

double WaveMedium::damping(const Occupant material, const unsigned int row) const
{
  const auto &[moduli, variation] = materials[material];
  return form.is_damped(row) && variation == Variation::none
             ? cell_length * moduli.values[Moduli::conductivity] * moduli.values[Moduli::normal]
             : 0;
}

bool WaveMedium::acts_on_all_modes(const unsigned int row) const
{
  const auto [first, count] = form.forces();
  return form.has_losses() && row >= first && row < first + count;
}

double WaveMedium::wave(const unsigned int face, const Occupant material, const unsigned int number,
                        const unsigned int column) const
{
  const WaveForm::Pair &pair = form.pairs[face / 2][number];
  const double ratio = impedance(material, pair);
  if (column == pair.motion)
    return (face % 2 == 0 ? -ratio : ratio) * pair.sign;
  return column == pair.force && ratio > 0 ? 1 : 0;
}

double WaveMedium::flux_of(const unsigned int face, const Occupant material, const unsigned int row,
                           const unsigned int number, const double force, const double motion) const
{
  const WaveForm::Pair &pair = form.pairs[face / 2][number];
  return jacobian(face / 2, material, row, pair.force) * force +
         jacobian(face / 2, material, row, pair.motion) * (face % 2 == 0 ? -motion : motion) *
             pair.sign;
}

double WaveMedium::own_flux(const unsigned int face, const Occupant material, const Occupant beyond,
                            const unsigned int row, const unsigned int number) const
{
  const WaveForm::Pair &pair = form.pairs[face / 2][number];
  const double own = impedance(material, pair);
  if (own == 0)
    return 0;
  if (beyond == occupant::wall && form.walls_hold_motion)
    return flux_of(face, material, row, number, 1, 0);
  const double other =
      beyond >= 0 ? impedance(beyond, pair)
                  : (beyond == occupant::wall || beyond == occupant::free_surface ? 0 : own);
  return flux_of(face, material, row, number, other / (own + other), 1 / (own + other));
}

double WaveMedium::incoming_flux(const unsigned int face, const Occupant material,
                                 const Occupant beyond, const unsigned int row,
                                 const unsigned int number) const
{
  const WaveForm::Pair &pair = form.pairs[face / 2][number];
  const double own = impedance(material, pair);
  if (own == 0 || !sends_waves(beyond))
    return 0;
  const double other = beyond >= 0 ? impedance(beyond, pair) : own;
  return flux_of(face, material, row, number, own / (own + other), -1 / (own + other));
}
} // namespace ridg::internal
