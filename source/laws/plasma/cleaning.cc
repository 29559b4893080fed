#include <ridg/laws/plasma/cleaning.h>
#include <ridg/laws/plasma/mhd.h>
#include <ridg/limiter/limiter.h>

namespace ridg::internal
{
Cleaning::Cleaning(const Space &space, Problem &problem) : space(space), problem(problem)
{
  problem.replace_law(with_cleaning(problem.law(), speed));
  for (unsigned int k = 0; k < space.dim(); ++k)
    shortest_side = std::min(shortest_side, space.box().cell_size(k));
}

void Cleaning::before_step(const Solution &solution, double /*time*/)
{
  if (follows)
    return;
  *speed = 0;
  SinglePoint nowhere({}, {0, 0, 0, 0});
  std::array<Vec, 2> scratch;
  std::vector<double> rates(2); // of the waves and of the flow
  for (std::size_t first = 0, end = space.mesh->n_owned(); first < end; first += n_lanes)
  {
    const PointState means = cell_means(space, solution.state, consecutive(first, end, 1));
    rates[0] = std::max(
        rates[0], wave_rate(problem, space.box(), nowhere.points(), means.data(), scratch.data()));
    if (space.dim() == 3)
      for (unsigned int k = 0; k < 3; ++k)
        rates[1] = std::max(rates[1],
                            largest_lane(abs(means[1 + k]) / means[0]) / space.box().cell_size(k));
  }
  space.communicator().max(rates);
  // In 3D, the term -u div B speeds the cleaning waves up to |u| / 2 + sqrt(u^2 / 4 + c^2) (Derigs
  // and others, 2018).
  *speed = shortest_side * std::min(share_of_fastest * rates[0],
                                    std::sqrt(rates[0] * std::max(rates[0] - rates[1], 0.0)));
}

void Cleaning::follow(const Steering &leader)
{
  follows = true;
  *speed = *dynamic_cast<const Cleaning &>(leader).speed;
}

void Cleaning::after_step(const double step_size, State &state, Limiter *limiter)
{
  // Faster decay would keep errors where they arise, and slower would let them pile up.
  const double per_cell = 0.5;
  const double factor = std::exp(-per_cell * *speed * step_size / shortest_side);
  for (std::size_t end = space.dofs_per_cell(); end <= space.n_owned_dofs();
       end += space.dofs_per_cell())
    for (std::size_t i = end - space.modes.size(); i < end; ++i)
      state[i] *= factor;
  if (limiter != nullptr)
    limiter->scale(space.n_components - 1, factor);
}
} // namespace ridg::internal
