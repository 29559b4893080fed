#include <ridg/integrators/linear/linear_integrator.h>

#include <ridg/integrators/cfl_limits.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// The cells without a stencil form a kind of their own, the last.
BlockGrid grid_of_all(const Mesh &mesh, const StencilPlan &plan)
{
  std::vector<int> kinds = plan.kinds;
  std::replace(kinds.begin(), kinds.end(), BlockGrid::absent,
               static_cast<int>(plan.stencils.size()));
  return {mesh, kinds, plan.starts};
}

BlockGrid grid_of_members(const Mesh &mesh, const CellFlags &members)
{
  std::vector<int> kinds(mesh.n_owned());
  for (std::size_t cell = 0; cell < kinds.size(); ++cell)
    kinds[cell] = members[cell] > 0 ? 0 : BlockGrid::absent;
  return {mesh, kinds};
}
} // namespace

LinearIntegrator::Islands::Islands(const BlockOperator &all, const InflowMoments &inflow,
                                   const CellFlags &members)
    : blocks(all.setup, all.terms, inflow, grid_of_members(all.setup.mesh(), members), members),
      stages(blocks, all.setup.scheme.sub_step_order()), means(blocks.make_records())
{
}

LinearIntegrator::LinearIntegrator(const Space &space, const Problem &problem, const Scheme &scheme)
    : setup(space, problem, scheme), terms(setup), inflow(setup), plan(setup),
      blocks(setup, terms, inflow, grid_of_all(setup.mesh(), plan)), means(blocks.make_records()),
      inputs_by_run(blocks.runs.size() * space.n_components)
{
  if (scheme.method == Method::RIDG)
    longest_sub_step = sub_step_cfl(space.box(), problem, scheme) / setup.rate;
  if (scheme.method == Method::LIDG)
    local_series.emplace(blocks);
  if (plan.share > 0)
    stencils.emplace(blocks, plan, inflow);
  if (!plan.sub_stepped.empty())
    islands.emplace(blocks, inflow, plan.sub_stepped);
}

Memory LinearIntegrator::memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const std::unique_ptr<LinearMedium> medium = make_medium(problem);
  const double dofs = 1.0 * problem.n_components() * scheme.modes(box.dim).size();
  const double record = Record(*medium, scheme.modes(box.dim)).size();
  if (scheme.method != Method::RIDG)
    return {(scheme.method == Method::RKDG ? 2 : 1) * (dofs + record) + 8, 0};
  // The weights of one stencil, and those of a few more for boundaries that are no mirrors.
  const double n_cells =
      problem.n_components() == 1
          ? power(2, box.dim)
          : std::pow(symmetries_of(*medium, box).size() < box.dim ? 3 : 1.5, box.dim);
  return {dofs + 1.5 * record + 12, (box.has_boundary() ? 8 : 2) * n_cells * dofs * record};
}

unsigned int LinearIntegrator::count_sub_steps(const double step_size) const
{
  return SubStepRule::count(step_size / longest_sub_step);
}

void LinearIntegrator::prepare(const Step &step, const ProgressCallback &progress)
{
  if (stencils && step.size != stencils->prepared_step &&
      (!setup.scheme.planned_steps || std::isinf(step.repeats) || plan.pays(step.repeats)))
    stencils->prepare(step.size, progress);
}

void LinearIntegrator::predict_islands(const State &state, const double step_size)
{
  islands->stages.predict(state, count_sub_steps(step_size), step_size, islands->means, traffic);
  blocks.for_each_run(
      [&](const BlockOperator::Run &run, BlockOperator::Worker & /*worker*/)
      {
        for (std::size_t block = run.first;
             block < run.first + run.n_blocks &&
             run.batch->kind == static_cast<int>(plan.stencils.size());
             ++block)
          for (unsigned int lane = 0; lane < n_lanes; ++lane)
          {
            const int slot = islands->blocks.grid.slots[run.batch->cells(block)[lane]];
            const double *const from =
                as_doubles(islands->blocks.at(islands->means, slot / n_lanes).data) +
                slot % n_lanes;
            double *const to = as_doubles(blocks.at(means, block).data) + lane;
            for (std::size_t i = 0; i < std::size_t{setup.record.size()} * n_lanes; i += n_lanes)
              to[i] = from[i];
          }
      });
}

void LinearIntegrator::correct(State &state, const double step_size)
{
  static const std::vector<double> mean_in_time{1.0};
  const Coordinates courant = setup.courant(step_size);
  const unsigned int m = setup.space.n_components;
  blocks.sweep(
      means, mean_in_time, traffic,
      [&](const BlockOperator::Run &run, BlockOperator::Worker &worker)
      {
        for (unsigned int lane = 0; lane < n_lanes && state.size() > values_in_cache; ++lane)
          for (std::size_t i = 0; i < run.n_blocks * setup.dofs; i += 8)
            __builtin_prefetch(
                &state[(run.batch->first_cells[lane] + run.first - run.batch->first_block) *
                           setup.dofs +
                       i],
                1, 2);
        const Strided<const Vec> records = blocks.of(means, run);
        const BlockTerms::Incoming incoming = blocks.incoming(run, means, worker);
        Vec *const change = worker.values[0].data();
        terms.add_change(run.factors, records, records, incoming, run.n_blocks, courant,
                         {0, setup.space.dim()}, {}, {change, setup.dofs});
        scatter(change, run.n_blocks * setup.dofs, state.data(),
                record_offsets(run.batch->cells(run.first), setup.dofs), true,
                (1U << run.batch->n_filled) - 1);

        if (run.unshared_lanes == decltype(run.unshared_lanes){})
          return;
        PointState sums;
        std::fill_n(sums.begin(), m, Vec(0.0));
        for (unsigned int face = 0; face < max_faces; ++face)
          for (unsigned int block = 0; block < run.n_blocks && run.unshared_lanes[face] != 0;
               ++block)
            terms.add_mean_flux(run.factors, records[block], incoming[face][block], face,
                                select(lane_mask(run.unshared_lanes[face]),
                                       Vec(face % 2 == 0 ? courant[face / 2] : -courant[face / 2]),
                                       Vec(0.0)),
                                sums.data());
        for (unsigned int c = 0; c < m; ++c)
          inputs_by_run[(&run - blocks.runs.data()) * m + c] += sum_of_lanes(sums[c]);
      });
}

bool LinearIntegrator::advance(State &state, const Step &step)
{
  assert(step.frozen == nullptr && "the linear kernels have no limiter");
  prepare(step, {});
  const bool has_stencil = stencils && step.size == stencils->prepared_step;
  const unsigned int n_parts = has_stencil ? 1 : count_sub_steps(step.size);
  const double size = step.size / n_parts;
  if (!has_stencil && !local_series && !stages)
    stages.emplace(blocks, setup.scheme.method == Method::RKDG ? setup.scheme.runge_kutta_order
                                                               : setup.scheme.sub_step_order());
  for (unsigned int part = 0; part < n_parts; ++part)
  {
    inflow.update(step.start + part * size, size);
    if (has_stencil)
      stencils->predict(state, means, traffic);
    else if (local_series)
      local_series->predict(state, size, means);
    else
      stages->predict(state, 1, size, means, traffic);
    if (has_stencil && islands)
      predict_islands(state, size);
    correct(state, size);
  }
  inputs.assign(setup.space.n_components, 0.0);
  for (std::size_t i = 0; i < inputs_by_run.size() && setup.space.box().has_boundary();
       i += inputs.size())
    for (std::size_t c = 0; c < inputs.size(); ++c)
      inputs[c] += std::exchange(inputs_by_run[i + c], 0) * setup.space.box().cell_volume();
  return true;
}
} // namespace ridg::internal
