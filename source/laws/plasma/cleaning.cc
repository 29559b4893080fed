#include <ridg/laws/plasma/cleaning.h>
#include <ridg/laws/plasma/mhd.h>

namespace ridg::internal
{
Cleaning::Cleaning(const Space &space, Problem &problem) : space(space), problem(problem)
{
  problem.replace_law(with_cleaning(problem.law(), speed));
  for (unsigned int k = 0; k < space.dim(); ++k)
    shortest_side = std::min(shortest_side, space.box().cell_size(k));
}

void Cleaning::before_step(const State &state)
{

  *speed = 0;
  SinglePoint nowhere({}, {0, 0, 0, 0});
  std::array<Vec, 2> scratch;
  double rate = 0;
  for (std::size_t first = 0, end = space.mesh->n_owned(); first < end; first += n_lanes)
    rate = std::max(rate, wave_rate(problem, space.box(), nowhere.points(),
                                    cell_means(space, state, consecutive(first, end, 1)).data(),
                                    scratch.data()));
  *speed = share_of_fastest * shortest_side * space.communicator().max(rate);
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
