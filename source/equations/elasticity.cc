#include <ridg/equations/wave_system.h>

#include <fmt/format.h>

namespace ridg::internal
{
/// Isotropic elasticity (LeVeque, 2002), with mu = density c_s^2 and lambda + 2 mu = density c_p^2:
///
///     density v_t = div s,  s_t = lambda (div v) I + mu (grad v + grad v^T).
///
/// The state is v, and then the stress s in Voigt's order: xx, yy, zz, yz, xz, xy.
EquationPointer make_elasticity(const unsigned int dim, const Field &density, const Field &p_speed,
                                const Field &s_speed, const NumericalFlux flux)
{

  const auto stress = [&](const unsigned int i, const unsigned int j)
  { return dim + (i == j ? i : (dim == 2 ? 2 : 6 - i - j)); };

  WaveForm form;
  form.names = with_vector({}, "velocity", dim);
  form.names.resize(dim + dim * (dim + 1) / 2);
  form.pairs.resize(dim);
  for (unsigned int i = 0; i < dim; ++i)
  {
    form.entries.push_back({i, i, {{0, 0, 1}}});
    for (unsigned int j = 0; j < dim; ++j)
    {
      form.pairs[i].push_back({stress(i, j), j, -1, i == j ? Moduli::normal : Moduli::shear});
      form.entries.push_back({stress(i, i), stress(j, j), {{1, i == j ? 0.0 : -2.0, 0}}});
      if (i <= j)
        form.names[stress(i, j)] = fmt::format("stress_{}{}", "xyz"[i], "xyz"[j]);
      if (i < j)
        form.entries.push_back({stress(i, j), stress(i, j), {{0, 1, 0}}});
    }
  }
  form.properties = {{"Density", density},
                     {"P speed", p_speed},
                     {"S speed", dim > 1 ? s_speed : constant_field(0)}};
  form.moduli_of = [](const double *values)
  {
    const double rho = positive_property(values, 0);
    // The bulk modulus is density (c_p^2 - 4 c_s^2 / 3).
    if (!(values[2] >= 0 && values[2] < std::sqrt(0.75) * positive_property(values, 1)))
      throw BadProperty{
          2, fmt::format("give 0 or more, but less than 0.866 times the P speed, which leaves no "
                         "bulk modulus. It is {:.6g}, with a P speed of {:.6g}",
                         values[2], values[1])};
    return Moduli{{rho * values[1] * values[1], rho * values[2] * values[2], 1 / rho}};
  };
  return make_wave_system(form, flux);
}
} // namespace ridg::internal
