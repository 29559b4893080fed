#include <ridg/equations/linear_flux.h>

#include <algorithm>

namespace ridg::internal
{
LinearFlux::LinearFlux(const Equation &equation, const unsigned int direction)
{
  // Point j carries unit vector j.
  const std::size_t m = equation.n_components();
  const Points points{equation.n_components()};
  const std::vector<Vec> zero(m * m, Vec(0.0));
  std::vector<Vec> unit = zero;
  for (std::size_t j = 0; j < m; ++j)
    unit[j * m + j] = 1.0;

  std::vector<Vec> result = zero;
  const auto entry = [&](std::size_t i, std::size_t j) { return lanes_of(result[i * m + j])[0]; };
  equation.numerical_flux(direction, points, unit.data(), zero.data(), result.data());
  from[0] = Matrix(m, m, entry);
  equation.numerical_flux(direction, points, zero.data(), unit.data(), result.data());
  from[1] = Matrix(m, m, entry);

  Vec slowest(0.0);
  Vec fastest(0.0);
  equation.wave_speeds(direction, {1}, zero.data(), &slowest, &fastest);
  speed = largest_lane(max(abs(slowest), abs(fastest)));
}

LinearFlux LinearFlux::scaled(const double factor) const
{
  LinearFlux result = *this;
  result.from = {factor * from[0], factor * from[1]};
  result.speed *= factor;
  return result;
}
} // namespace ridg::internal
