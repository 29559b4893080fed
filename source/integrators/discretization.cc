#include <ridg/integrators/discretization.h>

#include <ridg/base/threads.h>

namespace ridg::internal
{
Discretization::Discretization(const Space &space, const Problem &problem, const Scheme &scheme)
    : space(space), problem(problem), scheme(scheme), basis(space.modes),
      tiling(*space.mesh, tile_size(space.box(), problem, scheme)), dim(space.dim()),
      m(space.n_components),
      n_workers(useful_threads(space.n_owned_dofs() * (scheme.method == Method::RKDG ? 1 : 20)))
{
  assert(problem.dim == dim && problem.n_components() == m);
  if (problem.has_forces)
    water.emplace(*problem.water, basis, space.box());
}

void Discretization::add_cell_terms(const Points &points, const Vec *values, const double duration,
                                    Vec *result, Vec *scratch) const
{
  if (problem.has_source())
    problem.add_source(points, values, duration, result, scratch);
  if (water)
    water->add_forces(points, values, duration, result, scratch);
}

void Discretization::load(const Batch &batch, const Index &first, const Index &extent,
                          const State &state, Vec *values) const
{
  assert(state.size() == space.dofs_per_cell() * space.mesh->n_local());
  const std::size_t count = volume(extent) * basis.cell_size;
  Vec *next = values;
  for_each_index(extent,
                 [&](const Index &place)
                 {
                   const Offsets offsets =
                       tiling.offsets(batch, first + place, space.dofs_per_cell());
                   for (std::size_t c = 0; c < m; ++c)
                     basis.load_modes(&state[c * space.modes.size()], offsets, next + c * count);
                   next += basis.cell_size;
                 });
  basis.to_nodes(values, m * count, dim);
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
                                       accumulate, tiling.lanes_with_cell(batch, place));
                     values += basis.cell_size;
                   });
}

void Discretization::store_ledger(const Batch &batch, const Vec *records, Ledger &ledger) const
{
  // Without gaps, the cells of a row lie one after the other.
  const int length = batch.has_gaps ? 1 : batch.extent[0];
  const std::size_t size = length * ledger.record_size();
  for_each_index(with(batch.extent, 0, batch.extent[0] / length),
                 [&](const Index &place)
                 {
                   scatter(records, size, ledger.data(),
                           tiling.offsets(batch, place, ledger.record_size()), false,
                           tiling.lanes_with_cell(batch, place));
                   records += size;
                 });
}
void Discretization::add_changes(const Tile &tile, const State &changes, State &state) const
{
  const std::size_t dofs = space.dofs_per_cell();
  const int length = tile.has_gaps ? 1 : tile.extent[0];
  for_each_index(with(tile.extent, 0, tile.extent[0] / length),
                 [&](const Index &place)
                 {
                   if (const int cell = tiling.cell(tile, place); cell >= 0)
                     for (std::size_t i = cell * dofs, end = i + length * dofs; i < end; ++i)
                       state[i] += changes[i];
                 });
}

} // namespace ridg::internal
