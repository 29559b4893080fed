#include <ridg/base/errors.h>
#include <ridg/equations/wave_system.h>

#include <fmt/format.h>

namespace ridg::internal
{
/// density v_t = div s and s_t = lambda (div v) I + mu (grad v + grad v^T), with mu = density c_s^2
/// and lambda + 2 mu = density c_p^2. The state is v, and then the stress s in Voigt's order.
EquationPointer make_elasticity(const unsigned int dim, const double density, const double p_speed,
                                const double s_speed, const NumericalFlux flux)
{
  if (dim > 1 && 4 * s_speed * s_speed >= 3 * p_speed * p_speed)
    throw InputError(fmt::format("an S speed of {:.6g} with a P speed of {:.6g} leaves no bulk "
                                 "modulus. Keep it below 0.866 times the P speed.",
                                 s_speed, p_speed));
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
  form.material = {{density * p_speed * p_speed, density * s_speed * s_speed, 1 / density}};
  return make_wave_system(form, flux);
}
} // namespace ridg::internal
