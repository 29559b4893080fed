#include <ridg/integrators/runge_kutta/runge_kutta.h>

#include <ridg/base/threads.h>

namespace ridg::internal
{
RungeKutta::RungeKutta(const Space &space, const Problem &problem, const Scheme &scheme)
    : shared(space, problem, scheme), step(shared), tableau(shared.scheme.runge_kutta_order),
      batches(shared.tiling.batches()), batch_starts{0}, stage_time(1)
{
  n_inner_batches = std::stable_partition(batches.begin(), batches.end(),
                                          [&](const Batch &batch)
                                          { return !shared.tiling.touches_ghosts(batch); }) -
                    batches.begin();
  const std::size_t cell_values = shared.m * shared.basis.cell_size;
  for (const Batch &batch : batches)
    batch_starts.push_back(batch_starts.back() + batch.n_cells() * cell_values);
  if (shared.keeps_ledger())
    ledger = Ledger(shared.space);
  for (const Batch &batch : batches)
    ledgers.emplace_back(shared.keeps_ledger(batch.sides) ? batch.n_cells() * ledger.record_size()
                                                          : 0);
  plan_registers();
  plan_inflow();
  surfaces.assign(
      2, TileSurfaces(*shared.space.mesh, shared.tiling, shared.m * shared.basis.face_size));
  for (unsigned int i = 0; i < shared.n_workers; ++i)
    workers.push_back({PatchOperator(step, shared.tiling.largest_extent, 1),
                       std::vector<Vec>(2 * volume(shared.tiling.largest_extent) * cell_values),
                       shared.make_locator()});
}

/// Each row of the tableau sums its terms as the stages produce them. Rows whose lives do not
/// overlap share a register, so that the classical scheme needs three.
void RungeKutta::plan_registers()
{
  const unsigned int n_stages = tableau.n_stages();
  std::vector<unsigned int> busy_until{n_stages};
  register_of_row.assign(1, 0);
  updates_of_stage.resize(n_stages);
  for (unsigned int row = 1; row <= n_stages; ++row)
  {
    unsigned int base = 0;
    for (unsigned int stage = 0; stage < row; ++stage)
    {
      if (tableau.rows[row][stage] == 0)
        continue;
      if (base == 0)
      {
        const auto is_free = [&](const unsigned int until) { return until <= stage; };
        register_of_row.push_back(std::find_if(busy_until.begin(), busy_until.end(), is_free) -
                                  busy_until.begin());
        busy_until.resize(std::max<std::size_t>(busy_until.size(), register_of_row[row] + 1));
        busy_until[register_of_row[row]] = row;
      }
      updates_of_stage[stage].push_back({register_of_row[row], base, tableau.rows[row][stage]});
      base = register_of_row[row];
    }
  }
  registers.assign(busy_until.size(), std::vector<Vec>(batch_starts.back()));
}

/// A stage is no accurate solution at its time, and inflow data that is would cost the scheme its
/// order (Carpenter, Gottlieb, Abarbanel and Don, 1995). Stage i takes sum over k of (A^k 1)_i dt^k
/// times the data's k-th derivative, which comes from a polynomial through samples within the step.
void RungeKutta::plan_inflow()
{
  const unsigned int n_samples = tableau.n_stages() + 1;
  const GaussRule rule(n_samples);
  const Legendre legendre(n_samples);
  sample_fractions = rule.points;
  inflow_of_stage.assign(tableau.n_stages(), {rule.points, std::vector<double>(n_samples)});

  Matrix derivative = legendre_projection(n_samples, rule);

  for (unsigned int order = 0; order < tableau.n_stages(); ++order)
  {
    const Matrix at_start = legendre.end[0].transposed() * derivative;
    const std::vector<double> factors = tableau.row_sums_of_power(order);
    for (unsigned int stage = 0; stage < tableau.n_stages(); ++stage)
      for (unsigned int sample = 0; sample < n_samples; ++sample)
        inflow_of_stage[stage].weights[sample] += factors[stage] * at_start(0, sample);
    derivative = legendre.gradient.transposed() * derivative;
  }
}

Vec *RungeKutta::values(const unsigned int register_index, const std::size_t batch)
{
  return &registers[register_index][batch_starts[batch]];
}

void RungeKutta::publish(const std::size_t batch, const Vec *stage_values, TileSurfaces &target,
                         Worker &worker)
{
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    if (!batches[batch].is_on_boundary(face))
      target.publish(batches[batch], face,
                     worker.spatial.trace(batches[batch], stage_values, 1, face));
}

Memory RungeKutta::memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const Modes modes = scheme.modes(box.dim);
  const double m = problem.n_components();
  const double tile = tile_size(box, problem, scheme);
  const double n_registers = scheme.runge_kutta_order > 4 ? 6 : 3;
  return {m * (modes.size() + modes.tensor_size * (n_registers + 4 * box.dim / (modes.n * tile))),
          10 * n_lanes * m * modes.tensor_size * std::pow(tile + 2, box.dim)};
}

double RungeKutta::begin_step(State &state, const double time)
{
  stage_time[0] = time;
  parallel_for(batches.size(), shared.n_workers,
               [&](const std::size_t b, const unsigned int w)
               {
                 Worker &worker = workers[w];
                 shared.load(batches[b], {0, 0, 0}, batches[b].extent, state, values(0, b));
                 publish(b, values(0, b), surfaces[0], worker);
                 const Points points = worker.locator.in_cells(batches[b], stage_time);
                 worker.wave_rate = std::max(worker.wave_rate,
                                             wave_rate(shared.problem, shared.space.box(), points,
                                                       values(0, b), worker.rate.data()));
               });
  double rate = 0;
  for (Worker &worker : workers)
    rate = std::max(rate, std::exchange(worker.wave_rate, 0));
  return shared.space.communicator().max(rate);
}

void RungeKutta::run_stage(const unsigned int stage, const std::size_t b, Worker &worker,
                           State &state)
{
  const Batch &batch = batches[b];
  const std::size_t size = batch_starts[b + 1] - batch_starts[b];
  Vec *const rate = worker.rate.data();
  std::vector<Vec> &records = ledgers[b];
  if (stage == 0)
    std::fill(records.begin(), records.end(), Vec(0.0));
  worker.spatial.apply(batch, values(register_of_row[stage], b), stage_time,
                       {PatchOperator::Outside::published, &surfaces[stage % 2], &batch},
                       {false, records.empty() ? nullptr : records.data(),
                        tableau.rows.back()[stage], &inflow_of_stage[stage]},
                       rate);

  step.zero_frozen(batch, {0, 0, 0}, batch.extent, shared.basis.cell_size, rate);

  if (stage + 1 == tableau.n_stages())
  {
    // Adding the increment, which the store projects, keeps the transforms' rounding off the state.
    const Update &update = updates_of_stage[stage].front();
    const Vec *const sum = values(update.base, b);
    const Vec *const start = values(0, b);
    for (std::size_t i = 0; i < size; ++i)
      rate[i] = fma(Vec(update.weight), rate[i], sum[i] - start[i]);
    if (!records.empty())
      shared.store_ledger(batch, records.data(), ledger);
    return shared.store(batch, rate, state, true);
  }

  shared.basis.truncate(rate, size);
  for (const Update &update : updates_of_stage[stage])
  {
    const Vec weight(update.weight);
    const Vec *const base = values(update.base, b);
    Vec *const target = values(update.target, b);
    for (std::size_t i = 0; i < size; ++i)
      target[i] = fma(weight, rate[i], base[i]);
  }
  publish(b, values(register_of_row[stage + 1], b), surfaces[(stage + 1) % 2], worker);
}

bool RungeKutta::advance(State &state, const Step &next)
{
  step.set(next);
  for (unsigned int stage = 0; stage < tableau.n_stages(); ++stage)
  {
    stage_time[0] = step.start + tableau.time(stage) * step.size;
    for (std::size_t i = 0; i < sample_fractions.size(); ++i)
      inflow_of_stage[stage].times[i] = step.start + sample_fractions[i] * step.size;
    const auto run = [&](const std::size_t begin, const std::size_t end)
    {
      parallel_for(end - begin, shared.n_workers,
                   [&](const std::size_t i, const unsigned int w)
                   { run_stage(stage, begin + i, workers[w], state); });
    };
    surfaces[stage % 2].start_exchange(traffic);
    run(0, n_inner_batches);
    surfaces[stage % 2].finish_exchange();
    run(n_inner_batches, batches.size());
  }
  return true;
}
} // namespace ridg::internal
