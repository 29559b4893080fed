#include <ridg/integrators/linear/linear_integrator.h>

#include <ridg/integrators/cfl_limits.h>
#include <ridg/integrators/linear/linear_follower.h>

#include <algorithm>

namespace ridg::internal
{

template <typename Pack>
LinearIntegrator<Pack>::LinearIntegrator(const Space &space, const Problem &problem,
                                         const Scheme &scheme)
    : Integrator(space, problem), setup(space, problem, scheme), terms(setup), inflow(setup),
      plan(setup), blocks(setup, terms, inflow, {}, plan.kinds, plan.starts),
      means(blocks.make_records()), accounts(blocks, ledger)
{
  warning = setup.materials.warning;
  if (problem.has_layers())
    layers.emplace(blocks, scheme.method == Method::RIDG && plan.share > 0);
  if (space.cuts)
  {
    elements = std::make_unique<CutOperator>(setup);
    element_corrector.emplace(*elements, layers ? &layers->profile : nullptr);
  }
  has_source_in_guide = layers && layers->profile.guides_a_source();
  if (problem.incident_wave)
    incident_wave.emplace(setup);
  if (problem.source_depends_on_state())
    split_source.emplace(setup);
  if (scheme.method == Method::RIDG)
    longest_sub_step = sub_step_cfl(space.box(), problem, scheme) / setup.rate / stiffness();
  else if (stiffness() > 1)
    longest_sub_step =
        (scheme.method == Method::RKDG ? cfl_limits(space.box(), problem, scheme).stable
                                       : sub_step_cfl(space.box(), problem, scheme)) /
        setup.rate / stiffness();
  if (scheme.method == Method::LIDG || (plan.share > 0 && problem.has_source()))
    local_series.emplace(blocks);
  if (plan.share > 0)
    stencils.emplace(blocks, plan, inflow, false);
  if (space.communicator().any(std::count(plan.has_poles.begin(), plan.has_poles.end(), true) > 0))
    pole_stencils.emplace(blocks, plan, inflow, true);
  // A rank without cells has no flags, and no part in any exchange.
  if (!plan.with_rim.empty())
    islands.emplace(blocks, elements.get(), inflow, plan);
}

template <typename Pack>
std::unique_ptr<ProbeFollower> LinearIntegrator<Pack>::make_follower(const ProbePoints &probes)
{
  CellFlags cells(setup.mesh().n_local());
  for (const int cell : probes.cells)
    if (cell != Mesh::no_cell)
      cells[cell] = 1;
  return std::make_unique<LinearFollower<Pack>>(blocks, elements.get(), inflow, cells, &probes);
}

template <typename Pack>
std::unique_ptr<CellFollower> LinearIntegrator<Pack>::make_cell_follower(const CellFlags &cells)
{
  return std::make_unique<LinearFollower<Pack>>(blocks, elements.get(), inflow, cells, nullptr);
}

template <typename Pack>
void LinearIntegrator<Pack>::restore_layers(const CellRecords &records)
{
  if (layers)
    layers->restore(records);
}

template <typename Pack>
Memory LinearIntegrator<Pack>::memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const std::unique_ptr<LinearMedium> medium = make_medium(box, problem);
  const double dofs = 1.0 * problem.n_components() * scheme.modes(box.dim).size();
  const double record = Record(*medium, scheme.modes(box.dim)).size();
  // At the worst, materials vary gently, and poles, sources and layers fill the box. Their weights
  // are held twice.
  const double extras =
      (problem.has_materials()
           ? 2 * dofs + 2.0 * static_cast<double>(problem.wave_form->varying_names().size() *
                                                  ModePairs(scheme.modes(box.dim), false).size())
           : 0) +
      (problem.wave_form ? 5.0 * problem.wave_form->n_memories() : 0) *
          scheme.modes(box.dim).size() +
      (problem.has_source() ? scheme.degree + 2 : 0) * dofs +
      (problem.has_layers() ? 4 * dofs : 0) + (problem.incident_wave ? dofs : 0);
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

template <typename Pack>
unsigned int LinearIntegrator<Pack>::count_sub_steps(const double step_size) const
{
  return SubStepRule::count(step_size / longest_sub_step);
}

template <typename Pack>
void LinearIntegrator<Pack>::prepare(const Step &step, const ProgressCallback &progress)
{
  if (stencils && step.size != stencils->prepared_step &&
      (setup.scheme.path == Path::stencils || std::isinf(step.repeats) || plan.pays(step.repeats)))
  {
    stencils->prepare(step.size, progress);
    if (pole_stencils)
      pole_stencils->prepare(step.size, progress);
  }
}

/// Leaves it in the worker's first array. A layer remembers its own directions apart.
template <typename Pack>
void LinearIntegrator<Pack>::find_flux_change(const BlockRun<Pack> &run,
                                              const Incoming<Pack> &incoming,
                                              const double step_size, BlockWorker<Pack> &worker)
{
  Pack *const change = worker.values[0].data();
  Pack *const part = worker.values[1].data();
  const auto add = [&](const unsigned int first, const unsigned int end, const Pack *base,
                       Pack *result) {
    blocks.add_change(run, means, means, incoming, step_size, {first, end}, base, result, worker);
  };
  if (run.layers == 0)
    return add(0, setup.space.dim(), nullptr, change);

  for (unsigned int k = 0; k < setup.space.dim(); ++k)
  {
    if ((run.layers >> k & 1U) == 0)
    {
      add(k, k + 1, k == 0 ? nullptr : change, change);
      continue;
    }
    Pack *const own = k == 0 ? change : part;
    add(k, k + 1, nullptr, own);
    layers->remember(run, k, own);
    if (k > 0)
      for (std::size_t i = 0, size = run.n_blocks * setup.dofs; i < size; ++i)
        change[i] += part[i];
  }
}

/// The corrector: q += dt s + sum over k of dt/dx_k (D A_k w + l F_low - r F_high), where w is the
/// prediction's mean over the step, and F the flux of its waves. Layers then damp the result.
template <typename Pack>
void LinearIntegrator<Pack>::correct(State &state, const double step_size, const Runs wanted)
{
  static const std::vector<double> mean_in_time{1.0};
  const std::size_t doubles_per_cache_line = 8;

  blocks.sweep(means, mean_in_time, traffic,
               [&](const BlockRun<Pack> &run, BlockWorker<Pack> &worker)
               {
                 if (wanted != Runs::all && plan.is_corrected_from_stencils(run.batch->kind) !=
                                                (wanted == Runs::with_stencils))
                   return;
                 const auto cells = record_offsets(run.cells(), setup.dofs);
                 const std::size_t size = run.n_blocks * setup.dofs;
                 if (state.size() > values_in_cache)
                   for (const std::size_t first : cells)
                     for (std::size_t i = 0; i < size; i += doubles_per_cache_line)
                       __builtin_prefetch(&state[first + i], 1, 2);

                 const Incoming<Pack> incoming = blocks.incoming(run, means, worker);
                 find_flux_change(run, incoming, step_size, worker);
                 Pack *const change = worker.values[0].data();
                 if (accounts.is_needed(run))
                 {
                   Pack *const part = worker.values[1].data();
                   auto sums = accounts.open(run, means, incoming, step_size, change, worker);
                   if (run.has_poles)
                   {
                     Pack *const memory = blocks.memory(means, run.first);
                     blocks.poles.advance(run, blocks.of(means, run), step_size, nullptr, memory,
                                          change);
                     blocks.poles.add_to(run, memory, state);
                   }
                   if (run.is_forced)
                   {
                     std::fill_n(part, size, spread<Pack>(0));
                     blocks.add_sources(run, mean_in_time, step_size, part);
                     accounts.note_sources(run, part);
                     if (incident_wave)
                       layers->remember_entry(run, part);
                     blocks.add_sources(run, mean_in_time, step_size, change);
                   }
                   if (run.layers != 0)
                   {
                     blocks.load(run, state, part);
                     layers->damp(run, part, change, worker.values[2].data());
                   }
                   accounts.close(run, change, sums);
                 }
                 scatter(change, size, state.data(), cells, true, (1U << run.batch->n_filled) - 1);
               });
}

/// It must precede the corrector of the cells beside them.
template <typename Pack>
void LinearIntegrator<Pack>::correct_elements(State &state, const double step_size,
                                              const std::vector<double> &predicted)
{
  if (!elements)
    return;
  elements->write_traces(predicted);
  elements->couple(blocks, means, traffic);
  element_corrector->correct(predicted, step_size, state, ledger);
}

template <typename Pack>
void LinearIntegrator<Pack>::correct_with_islands(State &state, const double start,
                                                  const double step_size, const bool has_stencil)
{
  islands->predict(state, start, step_size, count_sub_steps(step_size), traffic);
  if (has_stencil)
    correct(state, step_size, Runs::with_stencils);
  islands->overwrite(means);
  correct_elements(state, step_size, islands->of_elements());
  correct(state, step_size, Runs::on_islands);
}

template <typename Pack>
void LinearIntegrator<Pack>::split_off_source(State &state, const double start,
                                              const double duration)
{
  if (split_source)
    split_source->advance(state, start, duration, ledger);
  if (split_source && elements)
    elements->forcing.advance_split_source(state, start, duration, ledger);
}

template <typename Pack>
void LinearIntegrator<Pack>::add_incident_wave(const double sign, const double time, State &state)
{
  if (incident_wave)
    incident_wave->add(sign, time, state, ledger);
  if (incident_wave && elements)
    elements->forcing.add_incident_wave(sign, time, state, ledger);
}

template <typename Pack>
bool LinearIntegrator<Pack>::advance(State &state, const Step &step)
{
  assert(step.frozen == nullptr && "the linear kernels have no limiter");
  prepare(step, {});
  const bool has_stencil = stencils && step.size == stencils->prepared_step;
  const bool takes_stages = !has_stencil && setup.scheme.method != Method::LIDG;
  const SubStepping sub_steps = setup.sub_steps_of_box(step.size / longest_sub_step);
  const unsigned int n_parts = takes_stages ? sub_steps.count : 1;
  const double size = step.size / n_parts;
  if (takes_stages && !stages)
    stages.emplace(blocks, elements.get(),
                   setup.scheme.method == Method::RKDG ? setup.scheme.runge_kutta_order
                                                       : setup.scheme.sub_step_order());
  if (takes_stages && setup.scheme.method == Method::RIDG)
    stages->set_polynomial(sub_steps.polynomial);
  if (layers)
    layers->set_step_size(size);
  add_incident_wave(-1, step.start, state);
  for (unsigned int part = 0; part < n_parts; ++part)
  {
    split_off_source(state, step.start + part * size, size / 2);
    inflow.update(step.start + part * size, size);
    blocks.forcing.update(step.start + part * size, size);
    if (elements)
      elements->forcing.update(step.start + part * size, size, true);
    if (takes_stages)
      stages->predict(state, 1, size, means, traffic);
    else if (has_stencil)
      stencils->predict(state, means, traffic);
    else
      local_series->predict(state, size, means);
    if (has_stencil && pole_stencils)
      pole_stencils->predict(state, means, traffic);
    if (!takes_stages && setup.problem.has_source())
      local_series->add_sources(size, means);
    if (!takes_stages && islands)
      correct_with_islands(state, step.start, size, has_stencil);
    else
    {
      static const std::vector<double> none; // on a rank without cells
      correct_elements(state, size, takes_stages ? stages->of_elements : none);
      correct(state, size, Runs::all);
    }
    split_off_source(state, step.start + (part + 0.5) * size, size / 2);
  }

  add_incident_wave(1, step.end, state);
  accounts.post(n_parts);
  return true;
}

template class LinearIntegrator<Vec>;
template class LinearIntegrator<Singles>;
} // namespace ridg::internal
