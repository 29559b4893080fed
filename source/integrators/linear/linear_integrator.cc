#include <ridg/integrators/linear/linear_integrator.h>

#include <ridg/integrators/cfl_limits.h>
#include <ridg/integrators/linear/linear_follower.h>

#include <algorithm>

namespace ridg::internal
{
LinearIntegrator::Islands::Islands(const BlockOperator &all, const InflowMoments &inflow,
                                   const StencilPlan &plan)
    : blocks(all.setup, all.terms, inflow, plan.with_rim),
      stages(blocks, all.setup.scheme.sub_step_order()), means(blocks.make_records())
{
  for (std::size_t cell = 0; cell < all.grid.slots.size(); ++cell)
    if (plan.sub_stepped[cell] > 0)
      slots.push_back({blocks.grid.slots[cell], all.grid.slots[cell]});
  std::sort(slots.begin(), slots.end());
}

LinearIntegrator::LinearIntegrator(const Space &space, const Problem &problem, const Scheme &scheme)
    : setup(space, problem, scheme), terms(setup), inflow(setup), plan(setup),
      blocks(setup, terms, inflow, {}, plan.kinds, plan.starts), means(blocks.make_records()),
      inputs_by_run(blocks.runs.size() * space.n_components), sizes_by_run(inputs_by_run)
{
  warning = setup.materials.warning;
  if (problem.has_layers())
    layers.emplace(blocks);
  if (problem.source_depends_on_state())
    split_source.emplace(setup);
  if (scheme.method == Method::RIDG)
    longest_sub_step = sub_step_cfl(space.box(), problem, scheme) / setup.rate;
  if (scheme.method == Method::LIDG || (plan.share > 0 && problem.has_source()))
    local_series.emplace(blocks);
  if (plan.share > 0)
    stencils.emplace(blocks, plan, inflow);
  // A rank without cells has no flags, and no part in any exchange.
  if (!plan.with_rim.empty())
    islands.emplace(blocks, inflow, plan);
}

std::unique_ptr<ProbeFollower> LinearIntegrator::make_follower(const ProbePoints &probes)
{
  return std::make_unique<LinearFollower>(blocks, inflow, probes);
}

void LinearIntegrator::restore_layers(const CellRecords &records)
{
  if (layers)
    layers->restore(records);
}

Memory LinearIntegrator::memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const std::unique_ptr<LinearMedium> medium = make_medium(box, problem);
  const double dofs = 1.0 * problem.n_components() * scheme.modes(box.dim).size();
  const double record = Record(*medium, scheme.modes(box.dim)).size();
  // At the worst, materials are smooth, and sources and layers fill the box.
  const double extras =
      (problem.has_materials() ? 2 * dofs + 4.0 * scheme.modes(box.dim).tensor_size : 0) +
      (problem.has_source() ? scheme.degree + 2 : 0) * dofs + (problem.has_layers() ? 4 * dofs : 0);
  if (scheme.method != Method::RIDG)
    return {extras + (scheme.method == Method::RKDG ? 2 : 1) * (dofs + record) + 8, 0};
  // The weights of one stencil, and those of a few more for boundaries that are no mirrors.
  const double n_cells =
      problem.n_components() == 1
          ? power(2, box.dim)
          : std::pow(symmetries_of(*medium, box).size() < box.dim ? 3 : 1.5, box.dim);
  return {extras + dofs + 1.5 * record + 12,
          (box.has_boundary() ? 8 : 2) * n_cells * dofs * record};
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

void LinearIntegrator::predict_islands(const State &state, const double start,
                                       const double step_size)
{
  islands->blocks.forcing.update(start, step_size);
  islands->stages.predict(state, count_sub_steps(step_size), step_size, islands->means, traffic);
  const std::size_t size = std::size_t{setup.record.size()} * n_lanes;
  for (const auto [own, slot] : islands->slots)
  {
    const double *const from =
        as_doubles(islands->blocks.at(islands->means, own / n_lanes).data) + own % n_lanes;
    double *const to = as_doubles(blocks.at(means, slot / n_lanes).data) + slot % n_lanes;
    for (std::size_t i = 0; i < size; i += n_lanes)
      to[i] = from[i];
  }
}

/// Adds what enters a run through the faces whose flux no neighbour shares.
void LinearIntegrator::book(const BlockOperator::Run &run, const BlockTerms::Incoming &incoming,
                            const double step_size, PointState &sums)
{
  for (unsigned int face = 0; face < max_faces; ++face)
    if (run.unshared_lanes[face] != 0)
    {
      const Vec weight =
          select(lane_mask(run.unshared_lanes[face]),
                 Vec(setup.courant(face % 2 == 0 ? step_size : -step_size)[face / 2]), Vec(0.0));
      for (unsigned int block = 0; block < run.n_blocks; ++block)
        terms.add_mean_flux(run.factors, blocks.of(means, run)[block], incoming[face][block], face,
                            weight, sums.data());
    }
}

void LinearIntegrator::correct(State &state, const double step_size)
{
  static const std::vector<double> mean_in_time{1.0};
  const unsigned int m = setup.space.n_components;
  const std::size_t n_modes = setup.space.modes.size();
  const bool conducts = setup.problem.wave_form && setup.problem.wave_form->is_damped(0);
  blocks.sweep(
      means, mean_in_time, traffic,
      [&](const BlockOperator::Run &run, BlockOperator::Worker &worker)
      {
        const Offsets cells = record_offsets(run.batch->cells(run.first), setup.dofs);
        const std::size_t size = run.n_blocks * setup.dofs;
        for (unsigned int lane = 0; lane < n_lanes && state.size() > values_in_cache; ++lane)
          for (std::size_t i = 0; i < size; i += 8)
            __builtin_prefetch(&state[cells[lane] + i], 1, 2);
        const BlockTerms::Incoming incoming = blocks.incoming(run, means, worker);
        Vec *const change = worker.values[0].data();
        Vec *const part = worker.values[1].data();
        if (run.layers == 0)
          blocks.add_change(run, means, means, incoming, step_size, {0, setup.space.dim()}, nullptr,
                            change, worker);
        for (unsigned int k = 0; k < setup.space.dim() && run.layers != 0; ++k)
          if ((run.layers >> k & 1U) == 0)
            blocks.add_change(run, means, means, incoming, step_size, {k, k + 1},
                              k == 0 ? nullptr : change, change, worker);
          else
          {
            blocks.add_change(run, means, means, incoming, step_size, {k, k + 1}, nullptr,
                              k == 0 ? change : part, worker);
            layers->remember(run, k, k == 0 ? change : part);
            for (std::size_t i = 0; i < size && k > 0; ++i)
              change[i] += part[i];
          }

        // The totals gain what boundaries, interfaces, sources and losses add to the shared fluxes.
        const bool is_plain = !run.is_forced && run.layers == 0 && !run.is_smooth && !conducts;
        const bool has_inputs = !is_plain || run.unshared_lanes != decltype(run.unshared_lanes){};
        const std::size_t entry = (&run - blocks.runs.data()) * m;
        PointState sums;
        const auto add_means = [&](const double sign)
        {
          for (std::size_t i = 0, c = 0; i < size; i += n_modes, c = c + 1 == m ? 0 : c + 1)
            sums[c] += sign * change[i];
        };
        if (has_inputs)
          std::fill_n(sums.begin(), m, Vec(0.0));
        if (has_inputs && !run.is_smooth)
          book(run, incoming, step_size, sums);
        if (!is_plain && !run.is_smooth)
          add_means(-1);
        for (unsigned int block = 0; block < run.n_blocks && conducts; ++block)
          terms.add_mean_loss(run.factors, blocks.of(means, run)[block],
                              setup.courant(step_size)[0], sums.data());
        if (run.is_forced)
        {
          std::fill_n(part, size, Vec(0.0));
          blocks.add_sources(run, mean_in_time, step_size, part);
          for (std::size_t i = 0; i < size; i += n_modes)
            sizes_by_run[entry + i / n_modes % m] =
                std::max(sizes_by_run[entry + i / n_modes % m],
                         largest_lane(largest_magnitude(part + i, n_modes)));
          blocks.add_sources(run, mean_in_time, step_size, change);
        }
        if (run.layers != 0)
        {
          blocks.load(run, state, part);
          layers->damp(run, part, change, worker.values[2].data());
        }
        if (!is_plain)
          add_means(1);
        const unsigned int lanes = (1U << run.batch->n_filled) - 1;
        for (unsigned int c = 0; c < m && has_inputs; ++c)
          inputs_by_run[entry + c] += sum_of_lanes(select(lane_mask(lanes), sums[c], Vec(0.0)));
        scatter(change, size, state.data(), cells, true, lanes);
      });
}

bool LinearIntegrator::advance(State &state, const Step &step)
{
  assert(step.frozen == nullptr && "the linear kernels have no limiter");
  prepare(step, {});
  const bool has_stencil = stencils && step.size == stencils->prepared_step;
  const bool takes_stages = !has_stencil && setup.scheme.method != Method::LIDG;
  const unsigned int n_parts = takes_stages ? count_sub_steps(step.size) : 1;
  const double size = step.size / n_parts;
  if (takes_stages && !stages)
    stages.emplace(blocks, setup.scheme.method == Method::RKDG ? setup.scheme.runge_kutta_order
                                                               : setup.scheme.sub_step_order());
  if (layers)
    layers->set_step_size(size);
  inputs.assign(setup.space.n_components, 0.0);
  source_sizes.assign(inputs.size(), 0.0);
  for (unsigned int part = 0; part < n_parts; ++part)
  {
    if (split_source)
      split_source->advance(state, step.start + part * size, size / 2, inputs, source_sizes);
    inflow.update(step.start + part * size, size);
    blocks.forcing.update(step.start + part * size, size);
    if (takes_stages)
      stages->predict(state, 1, size, means, traffic);
    else if (has_stencil)
      stencils->predict(state, means, traffic);
    else
      local_series->predict(state, size, means);
    if (!takes_stages && setup.problem.has_source())
      local_series->add_sources(size, means);
    if (!takes_stages && islands)
      predict_islands(state, step.start, size);
    correct(state, size);
    if (split_source)
      split_source->advance(state, step.start + (part + 0.5) * size, size / 2, inputs,
                            source_sizes);
  }

  const bool has_inputs = setup.space.box().has_boundary() || setup.problem.has_solids ||
                          setup.problem.has_source() || !setup.problem.linear_feature().empty();
  for (std::size_t i = 0; i < inputs_by_run.size() && has_inputs; i += inputs.size())
    for (std::size_t c = 0; c < inputs.size(); ++c)
    {
      inputs[c] += std::exchange(inputs_by_run[i + c], 0) * setup.space.box().cell_volume();
      source_sizes[c] = std::max(source_sizes[c], n_parts * std::exchange(sizes_by_run[i + c], 0));
    }
  return true;
}
} // namespace ridg::internal
