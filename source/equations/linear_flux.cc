#include <ridg/equations/linear_flux.h>

#include <ridg/equations/wave_system.h>

#include <algorithm>

namespace ridg::internal
{
LinearFlux::LinearFlux(const Problem &problem, const unsigned int direction,
                       const std::vector<double> &background, const std::vector<double> &position)
{
  const std::size_t m = problem.n_components();

  SinglePoint place(problem.coefficients, position);
  std::vector<Vec> base(m, Vec(0.0));
  std::copy(background.begin(), background.end(), base.begin());
  Vec slowest(0.0);
  Vec fastest(0.0);
  problem.wave_speeds(direction, place.points(), base.data(), &slowest, &fastest);
  speed = largest_lane(max(abs(slowest), abs(fastest)));

  std::vector<Vec> base_flux(m);
  problem.flux(direction, place.points(), base.data(), base_flux.data());
  from = {Matrix(m, m), Matrix(m, m)};
  behind_wall = behind_free_surface = Matrix(m, m);
  std::vector<Vec> result(m);
  for (std::size_t j = 0; j < m; ++j)
  {
    // Central differences, which for a linear equation are exact. Otherwise a relative step near
    // the cube root of the rounding balances their two errors. A variable without any size gets a
    // small absolute one.
    const double scale = largest_lane(abs(base[j]) + abs(base_flux[j]) / speed);
    const double step = scale > 0 ? 1e-6 * scale : (background.empty() ? 1 : 1e-9);
    for (const double sign : {-1.0, 1.0})
      for (unsigned int side = 0; side < 2; ++side)
      {
        std::vector<Vec> shifted = base;
        shifted[j] += sign * step;
        problem.numerical_flux(direction, place.points(), (side == 0 ? shifted : base).data(),
                               (side == 0 ? base : shifted).data(), result.data());
        for (std::size_t i = 0; i < m; ++i)
          from[side](i, j) += sign * lanes_of(result[i])[0] / (2 * step);
      }

    for (const Boundary kind : {Boundary::wall, Boundary::free_surface})
    {
      std::fill(result.begin(), result.end(), Vec(0.0));
      result[j] = 1.0;
      problem.reflect(kind, direction, 1, result.data());
      for (std::size_t i = 0; i < m; ++i)
        (kind == Boundary::wall ? behind_wall : behind_free_surface)(i, j) = lanes_of(result[i])[0];
    }
  }
}

std::vector<LinearFlux> linear_fluxes(const Problem &problem, const std::vector<double> &background,
                                      const std::vector<double> &position)
{
  if (problem.has_materials())
    return linear_fluxes(Problem(frozen_at(*problem.wave_form, position, problem.flux_kind)));
  std::vector<LinearFlux> fluxes;
  for (unsigned int k = 0; k < problem.dim; ++k)
    fluxes.emplace_back(problem, k, background, position);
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
