#include <ridg/base/threads.h>
#include <ridg/integrators/runge_kutta/runge_kutta.h>
#include <utility>

namespace ridg::internal
{
RungeKutta::RungeKutta(const Space &space, const Problem &problem, const Scheme &scheme)
    : Integrator(space, problem), shared(space, problem, scheme), plan(scheme.runge_kutta_order),
      surfaces(2, TileSurfaces(*space.mesh, shared.tiling, shared.m * shared.basis.face_size))
{
  ledger.keep_entries(scheme.has_limiter);
  std::vector<Batch> batches = shared.tiling.batches();
  n_inner_parts = std::stable_partition(batches.begin(), batches.end(),
                                        [&](const Batch &batch)
                                        { return !shared.tiling.touches_ghosts(batch); }) -
                  batches.begin();
  // The scheme integrates no higher polynomial exactly.
  const InflowSamples inflow(shared, scheme.runge_kutta_order);
  parts.reserve(batches.size());
  for (const Batch &batch : batches)
  {
    Part &part = parts.emplace_back(Part{batch, Runs(shared), inflow, {shared.basis, shared.m}});
    part.runs.place(batch);
    part.runs.obstacles.find(shared.tiling, shared.dim, batch, {}, batch.extent);
    for_each_index(batch.extent,
                   [&](const Index &place)
                   {
                     part.cells.push_back(shared.tiling.offsets(batch, place, 1));
                     part.lanes.push_back(shared.tiling.lanes_with_cell(batch, place));
                   });
    part.values.resize(plan.n_registers * batch.n_cells() * shared.m * shared.basis.cell_size);
  }
  for (unsigned int i = 0; i < shared.n_workers; ++i)
  {
    Worker &worker = workers.emplace_back(
        Worker{StageOperator(shared),
               {},
               std::vector<Vec>(2 * Runs::longest(shared) * shared.basis.cell_size)});
    for (unsigned int face = 0; face < 2 * shared.dim; ++face)
      worker.layers[face].resize(volume(with(shared.tiling.largest_extent, face / 2, 1)) *
                                 shared.m * shared.basis.face_size);
  }
}

Memory RungeKutta::memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const Modes modes = scheme.modes(box.dim);
  const double m = problem.n_components();
  const double tile = tile_size(box, problem, scheme);
  const double faces = 1.0 * box.dim / modes.n;
  const double registers = StagePlan(scheme.runge_kutta_order).n_registers + 4 * faces / tile;
  return {m * modes.size() +
              modes.tensor_size * (m * registers + (1 + faces) * Runs::kept_rows(problem)),
          n_lanes * m * modes.tensor_size * (4 + 4 * faces * std::pow(tile, box.dim - 1))};
}

StageOperator::Registers RungeKutta::registers(Part &part) const
{
  StageOperator::Registers result{};
  for (unsigned int i = 0; i < plan.n_registers; ++i)
    result[i] = &part.values[i * (part.values.size() / plan.n_registers)];
  return result;
}

void RungeKutta::publish(const Part &part, const Vec *values, TileSurfaces &target,
                         Worker &worker) const
{
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    if (!part.batch.is_on_boundary(face))
    {
      const int layer = face % 2 == 0 ? 0 : part.batch.extent[face / 2] - 1;
      worker.stage.trace(part.runs, values, face / 2, layer, face % 2, worker.layers[face].data());
      target.publish(part.batch, face, worker.layers[face].data());
    }
}

double RungeKutta::begin_step(State &state, const double time)
{
  parallel_for(
      parts.size(), shared.n_workers,
      [&](const std::size_t p, const unsigned int w)
      {
        Part &part = parts[p];
        Worker &worker = workers[w];
        if (shared.problem.coefficients.depends_on_time)
          part.runs.place(part.batch);
        if (shared.problem.allows_vacuum)
          part.runs.obstacles.find(shared.tiling, shared.dim, part.batch, {}, part.batch.extent);
        part.runs.load(part.cells, state, part.values.data());
        publish(part, part.values.data(), surfaces[0], worker);
        worker.wave_rate = std::max(
            worker.wave_rate, part.runs.wave_rate(part.values.data(), time, worker.speeds.data()));
      });
  double rate = 0;
  for (Worker &worker : workers)
    rate = std::max(rate, std::exchange(worker.wave_rate, 0));
  return shared.space.communicator().max(rate);
}

void RungeKutta::run_stage(const unsigned int stage, const Step &step, Part &part, Worker &worker,
                           State &state)
{
  StageOperator::Extras &extras = worker.stage.extras;
  if (stage == 0)
  {
    part.ledger.open(ledger, part.batch.extent, part.batch.sides, part.cells);
    if (shared.problem.allows_vacuum)
      part.runs.obstacles.find(shared.tiling, shared.dim, part.batch, {}, part.batch.extent,
                               shared.cut_off(step));
    part.inflow.sample(part.runs, step, worker.stage.locator);
  }
  extras.ledger = part.ledger.is_open() ? &part.ledger : nullptr;
  worker.stage.freeze(part.runs, step.frozen, part.cells);
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
  {
    extras.outside[face] = {};
    if (part.batch.is_on_boundary(face))
      continue;
    surfaces[stage % 2].read_neighbor(part.batch, face, worker.layers[face].data());
    extras.outside[face] = {worker.layers[face].data(), all_lanes()};
  }

  const StageOperator::Registers values = registers(part);
  part.inflow.select(plan.stages[stage], 0, 1);
  worker.stage.apply(part.runs, plan.stages[stage], step.time_at(plan.stages[stage].time), 1,
                     part.inflow, values);
  if (stage + 1 < plan.stages.size())
    return publish(part, values[plan.stages[stage + 1].input], surfaces[(stage + 1) % 2], worker);

  part.runs.store_change(values[0], values[plan.result], part.cells, {}, state, true);
  part.ledger.store(part.cells, part.lanes, ledger);
  part.runs.forget_unused_positions();
}

bool RungeKutta::advance(State &state, const Step &step)
{
  for (Worker &worker : workers)
    worker.stage.set_step_size(step.size);
  for (unsigned int stage = 0; stage < plan.stages.size(); ++stage)
  {
    const auto run = [&](const std::size_t begin, const std::size_t end)
    {
      parallel_for(end - begin, shared.n_workers,
                   [&](const std::size_t i, const unsigned int w)
                   { run_stage(stage, step, parts[begin + i], workers[w], state); });
    };
    surfaces[stage % 2].start_exchange(traffic);
    run(0, n_inner_parts);
    surfaces[stage % 2].finish_exchange();
    run(n_inner_parts, parts.size());
  }
  return true;
}
} // namespace ridg::internal
