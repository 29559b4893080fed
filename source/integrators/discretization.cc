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
                                       accumulate);
                     values += basis.cell_size;
                   });
}

void Discretization::store_ledger(const Batch &batch, const Vec *records, Ledger &ledger) const
{
  // The cells of a row lie one after the other.
  const std::size_t row_size = batch.extent[0] * ledger.record_size();
  for_each_index(with(batch.extent, 0, 1),
                 [&](const Index &row)
                 {
                   scatter(records, row_size, ledger.data(),
                           tiling.offsets(batch, row, ledger.record_size()));
                   records += row_size;
                 });
}
void Discretization::add_changes(const Tile &tile, const State &changes, State &state) const
{
  const std::size_t dofs = space.dofs_per_cell();
  for_each_index(with(tile.extent, 0, 1),
                 [&](const Index &row)
                 {
                   const std::size_t first = tiling.cell(tile, row) * dofs;
                   for (std::size_t i = first; i < first + tile.extent[0] * dofs; ++i)
                     state[i] += changes[i];
                 });
}

} // namespace ridg::internal
