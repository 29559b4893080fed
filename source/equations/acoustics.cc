#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
/// Linear acoustics (LeVeque, 2002), with the state (p, u):
///
///     p_t + density c^2 div u = 0,  u_t + grad p / density = 0.
EquationPointer make_acoustics(const unsigned int dim, const Field &density,
                               const Field &sound_speed, const NumericalFlux flux)
{
  WaveForm form;
  form.names = with_vector({"pressure"}, "velocity", dim);
  form.entries = {{0, 0, {{1, 0, 0}}}};
  for (unsigned int k = 0; k < dim; ++k)
  {
    form.pairs.push_back({{0, 1 + k, 1, Moduli::normal}});
    form.entries.push_back({1 + k, 1 + k, {{0, 0, 1}}});
  }
  form.properties = {{"Density", density}, {"Sound speed", sound_speed}};
  form.moduli_of = [](const double *values)
  {
    return Moduli{{positive_property(values, 0) * std::pow(positive_property(values, 1), 2), 0,
                   1 / values[0]}};
  };
  return make_wave_system(form, flux);
}
} // namespace ridg::internal
