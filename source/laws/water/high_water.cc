#include <ridg/laws/water/high_water.h>

namespace ridg::internal
{
HighWater::HighWater(const Space &space)
    : space(space), subcells(space), polynomial(space.modes.size()), samples(subcells.count)
{
  tracked_names = {"greatest_depth"};
  tracked.resize(space.mesh->n_owned() * subcells.count);
}

void HighWater::track(const Solution &solution)
{
  const std::size_t count = subcells.count;
  for (std::size_t first = 0, end = space.mesh->n_owned(); first < end; first += n_lanes)
  {
    gather(solution.state.data(), consecutive(first, end, space.dofs_per_cell()), polynomial.size(),
           polynomial.data());
    subcells.sample(polynomial.data(), 1, samples.data(), scratch);
    for (std::size_t cell = first; cell < std::min(end, first + n_lanes); ++cell)
    {
      const double *const record = solution.subcells(cell);
      for (std::size_t i = 0; i < count; ++i)
        tracked[cell * count + i] =
            std::max(tracked[cell * count + i],
                     record != nullptr ? record[i] : as_doubles(&samples[i])[cell - first]);
    }
  }
}
} // namespace ridg::internal
