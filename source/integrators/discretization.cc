#include <ridg/integrators/discretization.h>

#include <ridg/mesh/wall_cells.h>

#include <ridg/base/threads.h>
#include <ridg/integrators/ledger.h>

namespace ridg::internal
{
namespace
{
/// Between two meetings of the threads, a predictor goes over its values about this often. RKDG
/// does so once.
constexpr std::size_t passes_per_step = 20;
} // namespace

Discretization::Discretization(const Space &space, const Problem &problem, const Scheme &scheme)
    : space(space), problem(problem), scheme(scheme), basis(space.modes),
      tiling(*space.mesh, tile_size(space.box(), problem, scheme),
             scheme.takes_sub_steps() ? Joining::boxes : Joining::none),
      dim(space.dim()), m(space.n_components), n_moving(problem.has_datum ? m - 1 : m),
      n_workers(useful_threads(space.n_owned_dofs() *
                               (scheme.method == Method::RKDG ? 1 : passes_per_step))),
      forces(problem.parts->forces(basis, space.box()))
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
                                       accumulate, tiling.lanes_with_cell(batch, place));
                     values += basis.cell_size;
                   });
}

void Discretization::couple_changes(const State &state, const Offsets &cells,
                                    const unsigned int lanes, Vec *changes, Ledger &ledger) const
{
  const PointState means = cell_means(space, state, cells);
  const std::size_t n_modes = space.modes.size();
  for (std::size_t mode = 0; mode < n_modes; ++mode)
  {
    PointState own = state_at(m, changes + mode, n_modes);
    PointState added;
    problem.law().couple(1, means.data(), own.data(), added.data());
    const std::size_t first = problem.n_named() - problem.n_coupled;
    for (std::size_t c = first; c < problem.n_named(); ++c)
      changes[c * n_modes + mode] = own[c];
    if (mode == 0)
      scatter(added.data(), problem.n_coupled, ledger.at(0, ledger.source_entry()) + first,
              record_offsets(cells, ledger.record_size()), true, lanes);
  }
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

const CellFlags *Discretization::cut_off(const Step &step) const
{
  if (problem.allows_vacuum)
    return step.frozen;
  return space.walls ? &space.walls->flags : nullptr;
}
} // namespace ridg::internal
