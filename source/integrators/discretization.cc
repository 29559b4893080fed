#include <ridg/integrators/discretization.h>

#include <ridg/base/threads.h>

namespace ridg::internal
{
Discretization::Discretization(const Space &space, std::shared_ptr<const Equation> equation,
                               const Scheme &scheme, const unsigned int tile_size)
    : space(space), equation(std::move(equation)), scheme(scheme), basis(space.modes),
      tiling(*space.mesh, tile_size), dim(space.dim()), m(space.n_components),
      n_workers(useful_threads(space.n_owned_dofs() * (scheme.method == Method::RKDG ? 1 : 20)))
{
}

void Discretization::set_step(const double start, const double size)
{
  step_start = start;
  step_size = size;
  for (unsigned int k = 0; k < dim; ++k)
  {
    courant[k] = size / space.box().cell_size(k);
    divergence[k] = basis.divergence(courant[k]);
  }
}

void Discretization::load(const Batch &batch, const State &state, Vec *values) const
{
  Vec *next = values;
  for (std::size_t c = 0; c < m; ++c)
    for_each_index(batch.extent,
                   [&](const Index &place)
                   {
                     basis.load_modes(state.data(),
                                      tiling.offsets(batch, place, space.dofs_per_cell(),
                                                     c * space.modes.size()),
                                      next);
                     next += basis.cell_size;
                   });
  basis.to_nodes(values, next - values, dim);
}

void Discretization::load_cell(const Batch &batch, const Index &place, const State &state,
                               Vec *values) const
{
  const Offsets offsets = tiling.offsets(batch, place, space.dofs_per_cell());
  for (std::size_t c = 0; c < m; ++c)
    basis.load_modes(&state[c * space.modes.size()], offsets, values + c * basis.cell_size);
  basis.to_nodes(values, m * basis.cell_size, dim);
}

void Discretization::store(const Batch &batch, Vec *values, State &state,
                           const bool accumulate) const
{
  basis.to_modes(values, m * batch.n_cells() * basis.cell_size, dim);
  for (std::size_t c = 0; c < m; ++c)
    for_each_index(batch.extent,
                   [&](const Index &place)
                   {
                     basis.store_modes(values, state.data(),
                                       tiling.offsets(batch, place, space.dofs_per_cell(),
                                                      c * space.modes.size()),
                                       accumulate);
                     values += basis.cell_size;
                   });
}

double Discretization::wave_rate(const Points &points, const Vec *values, Vec *scratch) const
{
  Vec rate(0.0);
  for (unsigned int k = 0; k < dim; ++k)
  {
    equation->wave_speeds(k, points, values, scratch, scratch + points.count);
    Vec leftward(0.0);
    Vec rightward(0.0);
    for (unsigned int i = 0; i < points.count; ++i)
    {
      leftward = min(scratch[i], leftward);
      rightward = max(scratch[points.count + i], rightward);
    }
    rate = max(rate, max(-leftward, rightward) / space.box().cell_size(k));
  }
  return largest_lane(rate);
}
} // namespace ridg::internal
