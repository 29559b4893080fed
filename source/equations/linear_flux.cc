#include <ridg/equations/linear_flux.h>

#include <algorithm>

namespace ridg::internal
{
LinearFlux::LinearFlux(const Equation &equation, const unsigned int direction,
                       const std::vector<double> &background)
{
  const std::size_t m = equation.n_components();
  std::vector<Vec> base(m, Vec(0.0));
  std::copy(background.begin(), background.end(), base.begin());
  Vec slowest(0.0);
  Vec fastest(0.0);
  equation.wave_speeds(direction, 1, base.data(), &slowest, &fastest);
  speed = largest_lane(max(abs(slowest), abs(fastest)));

  std::vector<Vec> base_flux(m);
  equation.flux(direction, 1, base.data(), base_flux.data());
  from = {Matrix(m, m), Matrix(m, m)};
  reflection = Matrix(m, m);
  std::vector<Vec> result(m);
  for (std::size_t j = 0; j < m; ++j)
  {
    // Central differences, which for a linear equation are exact.
    const double scale = largest_lane(abs(base[j]) + abs(base_flux[j]) / speed);
    const double step = scale > 0 ? 1e-6 * scale : (background.empty() ? 1 : 1e-9);
    for (const double sign : {-1.0, 1.0})
      for (unsigned int side = 0; side < 2; ++side)
      {
        std::vector<Vec> shifted = base;
        shifted[j] += sign * step;
        equation.numerical_flux(direction, 1, (side == 0 ? shifted : base).data(),
                                (side == 0 ? base : shifted).data(), result.data());
        for (std::size_t i = 0; i < m; ++i)
          from[side](i, j) += sign * lanes_of(result[i])[0] / (2 * step);
      }

    std::vector<Vec> unit(m, Vec(0.0));
    unit[j] = 1.0;
    equation.reflect(direction, 1, unit.data());
    for (std::size_t i = 0; i < m; ++i)
      reflection(i, j) = lanes_of(unit[i])[0];
  }
}

std::vector<LinearFlux> linear_fluxes(const Equation &equation,
                                      const std::vector<double> &background)
{
  std::vector<LinearFlux> fluxes;
  for (unsigned int k = 0; k < equation.dim; ++k)
    fluxes.emplace_back(equation, k, background);
  return fluxes;
}

LinearFlux LinearFlux::scaled(const double factor) const
{
  LinearFlux result = *this;
  result.from = {factor * from[0], factor * from[1]};
  result.speed *= factor;
  return result;
}
} // namespace ridg::internal
