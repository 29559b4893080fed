#include <ridg/equations/wave_system.h>

#include <algorithm>

#include <fmt/format.h>

namespace ridg::internal
{
/// Maxwell's equations, with the upwind flux as in Hesthaven and Warburton (2008):
///
///     permittivity E_t = curl H - conductivity E,  permeability H_t = -curl E.
///
/// The state is (E, H) in 3D, (E_x, E_y, H_z) or (E_z, H_x, H_y) in 2D, and (E_y, H_z) in 1D.
EquationPointer make_maxwell(const unsigned int dim, const Field &permittivity,
                             const Field &permeability, const Field &conductivity,
                             const NumericalFlux flux, const Polarization polarization)
{
  // The components that a dimension keeps, out of E_x, E_y, E_z, H_x, H_y and H_z.
  const std::vector<unsigned int> kept =
      dim == 2 && polarization == Polarization::Ez
          ? std::vector<unsigned int>{2, 3, 4}
          : std::vector<std::vector<unsigned int>>{{1, 5}, {0, 1, 5}, {0, 1, 2, 3, 4, 5}}[dim - 1];
  const auto place = [&](const unsigned int field) -> unsigned int
  { return std::find(kept.begin(), kept.end(), field) - kept.begin(); };
  const std::vector<std::string> all = with_vector(with_vector({}, "electric", 3), "magnetic", 3);

  WaveForm form;
  for (const unsigned int field : kept)
  {
    form.names.push_back(all[field]);
    form.entries.push_back(
        {place(field), place(field), field < 3 ? Moduli{{1, 0, 0}} : Moduli{{0, 0, 1}}});
  }
  form.pairs.resize(dim);
  for (unsigned int k = 0; k < dim; ++k)
    for (const unsigned int turn : {1, 2})
      if (const unsigned int magnetic = place(3 + (k + 3 - turn) % 3);
          std::max(magnetic, place((k + turn) % 3)) < kept.size())
        form.pairs[k].push_back(
            {place((k + turn) % 3), magnetic, turn == 1 ? 1.0 : -1.0, Moduli::normal});
  form.walls_hold_motion = false;
  form.properties = {{"Permittivity", permittivity},
                     {"Permeability", permeability},
                     {"Conductivity", conductivity}};
  form.moduli_of = [](const double *values)
  {
    if (!(values[2] >= 0 && values[2] <= 1e150))
      throw BadProperty{2, fmt::format("give a finite number of 0 or more, not {:.6g}", values[2])};
    return Moduli{
        {1 / positive_property(values, 0), 0, 1 / positive_property(values, 1), values[2]}};
  };
  return make_wave_system(form, flux);
}
} // namespace ridg::internal
