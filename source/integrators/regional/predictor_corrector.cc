#include <ridg/integrators/regional/predictor_corrector.h>

#include <ridg/base/threads.h>
#include <ridg/integrators/regional/local_predictor.h>
#include <ridg/integrators/regional/sweep_predictor.h>
#include <ridg/integrators/regional/system_predictor.h>
#include <ridg/integrators/regional/tile_order.h>

namespace ridg::internal
{
PredictorCorrector::PredictorCorrector(const Space &space, const Problem &problem,
                                       const Scheme &scheme)
    : Integrator(space, problem), shared(space, problem, scheme), step(shared), survey(shared),

      surfaces(*shared.space.mesh, shared.tiling, shared.m * shared.basis.cell_size),
      kinds(shared.tiling.tiles.size()), increments(shared.space.zero_state())
{
  ledger.keep_entries(scheme.has_limiter);
  batches.reserve(shared.tiling.max_batches());
}

void PredictorCorrector::prepare(const Step & /*next*/, const ProgressCallback & /*progress*/)
{
  if (!workers.empty())
    return;
  const Index &extent = shared.tiling.largest_extent;
  const std::vector<Vec> on_tile(shared.m * volume(extent) * shared.basis.cell_size);
  for (unsigned int i = 0; i < shared.n_workers; ++i)
    workers.push_back({make_predictor(),
                       PatchOperator(step, extent, shared.basis.n),
                       std::vector<Vec>(on_tile.size() * shared.basis.n),
                       on_tile,
                       PatchLedger(shared.basis, shared.m),
                       {on_tile, on_tile, on_tile}});
}

std::unique_ptr<Predictor> PredictorCorrector::make_predictor() const
{
  if (shared.scheme.path == Path::cell_iteration)
    return std::make_unique<LocalPredictor>(step, survey);
  if (shared.scheme.path == Path::region_iteration)
    return std::make_unique<SystemPredictor>(step);
  return std::make_unique<SweepPredictor>(step, survey);
}

Memory PredictorCorrector::memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const Modes modes = scheme.modes(box.dim);
  const double m = problem.n_components();
  const double tile = tile_size(box, problem, scheme);
  const double cell = n_lanes * m * modes.n * modes.tensor_size;

  // Counted in arrays on the space-time nodes. A PatchOperator has one, and six on faces.
  const auto operator_arrays = [&](const double side)
  { return 1 + 6 * std::pow(1 + 1 / side, box.dim) / modes.n + (problem.has_source() ? 2 : 0); };
  const double on_tile = 1 + operator_arrays(tile) + 4.0 / modes.n;
  const double on_region = scheme.method == Method::LIDG
                               ? 0
                               : (m > 1 ? 2 + operator_arrays(tile + 2) + 5.0 / modes.n : 2);
  return {2 * m * (modes.size() + modes.tensor_size * box.dim / tile) + 10,
          cell * (on_tile * std::pow(tile, box.dim) + on_region * std::pow(tile + 2, box.dim))};
}

double PredictorCorrector::begin_step(State &state, const double time)
{
  return survey.look(state, time, traffic);
}

void PredictorCorrector::advance_interior(const Batch &batch, const State &state, Worker &worker)
{
  // Once a solve has failed, the step will be thrown away.
  if (worker.failed_tile)
    return;
  Vec *const prediction = worker.prediction.data();
  const Mask failed = worker.predictor->predict(batch, state, prediction);
  const Vec nan_if_failed = select(failed, Vec(NAN), Vec(0.0));
  if (any(failed) && shared.scheme.has_limiter)
    for (Vec &value : worker.prediction)
      value += nan_if_failed;
  else if (any(failed))
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      if (std::isnan(lanes_of(nan_if_failed)[lane]))
        worker.failed_tile = batch.first[lane];

  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    if (!batch.is_on_boundary(face))
      surfaces.publish(batch, face, worker.spatial.trace(batch, prediction, shared.basis.n, face));

  worker.cells.clear();
  worker.lanes.clear();
  if (ledger.needs_entries(batch.sides) || ledger.watches_any())
    for_each_index(batch.extent,
                   [&](const Index &place)
                   {
                     worker.cells.push_back(shared.tiling.offsets(batch, place, 1));
                     worker.lanes.push_back(shared.tiling.lanes_with_cell(batch, place));
                   });
  worker.ledger.open(ledger, batch.extent, batch.sides, worker.cells);
  worker.spatial.obstacles.find(shared.tiling, shared.dim, batch, {}, batch.extent);
  worker.spatial.apply(batch, prediction, step.times, PatchOperator::Outside::deferred,
                       {true, worker.ledger.is_open() ? &worker.ledger : nullptr},
                       worker.increment.data());
  worker.ledger.store(worker.cells, worker.lanes, ledger);
  shared.store(batch, worker.increment.data(), increments, false);
}

/// q += dt/dx l F on a low face and q -= dt/dx r F on a high one, where F is the mean over the step
/// of the numerical flux between both tiles' traces, and l and r hold the basis at a cell's ends.
void PredictorCorrector::add_surface_flux(const Batch &batch, const unsigned int face,
                                          Worker &worker)
{
  const NodalBasis &basis = shared.basis;
  const Modes &modes = basis.modes;
  const unsigned int k = face / 2;
  const unsigned int side = face % 2;
  const Index layer = with(batch.extent, k, 1);
  const Points points = worker.spatial.locator.on_face(batch, face, step.times);
  auto &[low, high, flux] = worker.layers;
  surfaces.read_own(batch, face, (side == 0 ? high : low).data());
  surfaces.read_neighbor(batch, face, (side == 0 ? low : high).data());
  worker.spatial.obstacles.numerical_flux(shared.problem, k,
                                          with({0, 0, 0}, k, side == 0 ? 0 : batch.extent[k]),
                                          layer, points, low.data(), high.data(), flux.data());
  shared.problem.law().take_side(k, 1 - side, points.count, flux.data());
  basis.axes[shared.dim - 1].contract(basis.rule.weights.data(), flux.data(), flux.data(),
                                      shared.m * points.count);
  const std::size_t stride = volume(layer) * basis.face_size;
  const auto place_of = [&](const std::size_t cell)
  { return with(unflatten(cell, layer), k, side == 0 ? 0 : batch.extent[k] - 1); };
  if (ledger.needs_entries({}) || ledger.watches_any())
    for (std::size_t cell = 0; cell < volume(layer); ++cell)
      ledger.enter(face, shared.tiling.offsets(batch, place_of(cell), 1),
                   shared.tiling.lanes_with_cell(batch, place_of(cell)),
                   &flux[cell * basis.face_size], stride, step.terms.courant[k]);

  basis.to_modes(flux.data(), shared.m * stride, shared.dim - 1);
  Vec *const lifted = worker.increment.data();
  for (std::size_t cell = 0; cell < volume(layer); ++cell)
  {
    for (std::size_t c = 0; c < shared.m; ++c)
      basis.lift(face, step.terms.courant[k], &flux[c * stride + cell * basis.face_size],
                 lifted + c * modes.size());
    const Index place = place_of(cell);
    scatter(lifted, shared.space.dofs_per_cell(), increments.data(),
            shared.tiling.offsets(batch, place, shared.space.dofs_per_cell()), true,
            shared.tiling.lanes_with_cell(batch, place));
  }
}

void PredictorCorrector::couple_increments(const Batch &batch, const State &state, Worker &worker)
{
  const std::size_t size = shared.space.dofs_per_cell();
  for_each_index(batch.extent,
                 [&](const Index &place)
                 {
                   const Offsets cells = shared.tiling.offsets(batch, place, 1);
                   const unsigned int lanes = shared.tiling.lanes_with_cell(batch, place);
                   gather(increments.data(), record_offsets(cells, size), size,
                          worker.increment.data());
                   shared.couple_changes(state, cells, lanes, worker.increment.data(), ledger);
                   scatter(worker.increment.data(), size, increments.data(),
                           record_offsets(cells, size), false, lanes);
                 });
}

bool PredictorCorrector::advance(State &state, const Step &next)
{
  prepare(next, {});
  step.set(next);
  for (std::size_t t = 0; t < kinds.size(); ++t)
    kinds[t] = workers.front().predictor->kind(shared.tiling.tiles[t], survey.regions[t]);
  shared.tiling.make_batches(kinds, batches);

  advance_and_exchange(
      shared, batches.size(),
      [&](const std::size_t b) { return shared.tiling.touches_ghosts(batches[b]); }, surfaces,
      traffic,
      [&](const std::size_t b, const unsigned int w)
      { advance_interior(batches[b], state, workers[w]); });

  std::optional<Index> failed_tile;
  for (Worker &worker : workers)
  {
    if (worker.failed_tile)
      failed_tile = std::exchange(worker.failed_tile, std::nullopt);
    cell_iterations += std::exchange(worker.predictor->cell_iterations, 0);
  }
  failure_place = agree_on_failure(shared, failed_tile);
  if (!failure_place.empty())
    return false;

  parallel_for(batches.size(), shared.n_workers,
               [&](const std::size_t b, const unsigned int w)
               {
                 workers[w].spatial.obstacles.find(shared.tiling, shared.dim, batches[b], {},
                                                   batches[b].extent);
                 for (unsigned int face = 0; face < 2 * shared.dim; ++face)
                   if (!batches[b].is_on_boundary(face))
                     add_surface_flux(batches[b], face, workers[w]);
                 if (shared.problem.n_coupled > 0)
                   couple_increments(batches[b], state, workers[w]);
                 for (unsigned int lane = 0; lane < batches[b].n_filled; ++lane)
                   shared.add_changes(shared.tiling.tiles[batches[b].tiles[lane]], increments,
                                      state);
               });
  return true;
}

} // namespace ridg::internal
