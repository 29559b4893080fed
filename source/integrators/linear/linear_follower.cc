#include <ridg/integrators/linear/linear_follower.h>

#include <ridg/integrators/linear/stencil_plan.h>
#include <ridg/mesh/widen.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
CellFlags regions_of(const LinearSetup &setup, CellFlags flags)
{
  const Mesh &mesh = setup.mesh();
  widen(mesh, flags);
  if (setup.problem.point_sources.locations.empty() || setup.scheme.method != Method::RIDG)
    return flags;
  // A cut continues the polynomials inside it, which fails in the near field of a point source. A
  // region that reaches into one takes in all of it.
  const unsigned int near_field_rings = 4;
  const CellFlags near = near_shares(setup.mesh(), setup.points, near_field_rings, 1);
  if (mesh.communicator.max(std::inner_product(flags.begin(), flags.end(), near.begin(), 0.0)) > 0)
    std::transform(flags.begin(), flags.end(), near.begin(), flags.begin(), std::plus<>());
  return flags;
}

/// Elements take part all together or not at all, and so do the cells beside them.
bool touches_elements(const LinearSetup &setup, const CellFlags &regions)
{
  if (!setup.space.cuts)
    return false;
  CellFlags beside = setup.space.cuts->is_cut;
  widen(setup.mesh(), beside);
  return setup.space.communicator().any(
      std::inner_product(beside.begin(), beside.end(), regions.begin(), 0.0) > 0);
}

CellFlags followed_cells(const LinearSetup &setup, const CellFlags &cells, const bool has_elements)
{
  CellFlags flags = regions_of(setup, cells);
  if (!has_elements)
    return flags;
  CellFlags beside = setup.space.cuts->is_cut;
  widen(setup.mesh(), beside, 2);
  std::transform(flags.begin(), flags.end(), beside.begin(), flags.begin(), std::plus<>());
  return flags;
}
} // namespace

template <typename Pack>
LinearFollower<Pack>::LinearFollower(const BlockOperator<Pack> &all, CutOperator *all_elements,
                                     InflowMoments &inflow, const CellFlags &cells,
                                     const ProbePoints *probes)
    : inflow(inflow), probes(probes),
      elements(touches_elements(all.setup, regions_of(all.setup, cells)) ? all_elements : nullptr),
      blocks(all.setup, all.terms, inflow, followed_cells(all.setup, cells, elements != nullptr)),
      stages(blocks, elements, all.setup.scheme.sub_step_order()), records(blocks.make_records())
{
}

template <typename Pack>
void LinearFollower<Pack>::take_sub_steps(
    const State &state, const Step &step, const unsigned int n_sub_steps,
    const std::function<void(const std::vector<Pack> &)> &look)
{
  inflow.update(step.start, step.size);
  blocks.forcing.update(step.start, step.size, false);
  if (elements != nullptr)
    elements->forcing.update(step.start, step.size, false);
  Traffic uncounted;
  stages.follow(state, n_sub_steps, step.size, records, uncounted, look);
}

template <typename Pack>
Matrix LinearFollower<Pack>::follow(State &state, const Step &step, const unsigned int n_sub_steps)
{
  Matrix result(probes->cells.size() * probes->n_components, n_sub_steps + 1);
  double *values = result.data();
  std::vector<double> own(blocks.setup.dofs);
  take_sub_steps(state, step, n_sub_steps,
                 [&](const std::vector<Pack> &unknowns)
                 {
                   for (std::size_t probe = 0; probe < probes->cells.size();
                        ++probe, values += probes->n_components)
                     if (const int element = probes->elements[probe]; element >= 0)
                       probes->evaluate(probe, &stages.of_elements[element * blocks.setup.dofs], 1,
                                        values);
                     else if (const int cell = probes->cells[probe]; cell != Mesh::no_cell)
                     {
                       const int slot = blocks.grid.slots[cell];
                       const Pack *const block = &unknowns[slot / Pack::size * own.size()];
                       for (std::size_t i = 0; i < own.size(); ++i)
                         own[i] = scalars(block + i)[slot % Pack::size];
                       probes->evaluate(probe, own.data(), 1, values);
                     }
                 });
  return result;
}

template <typename Pack>
void LinearFollower<Pack>::follow(const State &state, const Step &step,
                                  const unsigned int n_sub_steps, State &shown,
                                  const std::function<void()> &look)
{
  const std::size_t dofs = blocks.setup.dofs;
  take_sub_steps(
      state, step, n_sub_steps,
      [&](const std::vector<Pack> &unknowns)
      {
        blocks.for_each_run(
            [&](const BlockRun<Pack> &run, BlockWorker<Pack> & /*worker*/)
            {
              scatter(&unknowns[run.first * dofs], run.n_blocks * dofs, shown.data(),
                      record_offsets(run.cells(), dofs), false, (1U << run.batch->n_filled) - 1);
            });
        for (std::size_t e = 0; elements != nullptr && e < elements->cuts.elements.size(); ++e)
          std::copy_n(&stages.of_elements[e * dofs], dofs, &shown[elements->cuts.start(e)]);
        look();
      });
}

template class LinearFollower<Vec>;
template class LinearFollower<Singles>;
} // namespace ridg::internal
