#include <ridg/integrators/regional/system_predictor.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
/// A batch's kind is the sum of its regions' CFL numbers over the directions, in these units.
constexpr double kinds_per_cfl = 8;

/// The iteration is slow, and only one that does not converge at all should end here.
constexpr unsigned int max_passes = 2000;

constexpr PatchOperator::Outside cut_faces{PatchOperator::Outside::cut};
} // namespace

SystemPredictor::SystemPredictor(const NodalStep &step)
    : step(step), shared(step.fixed), basis(shared.basis),
      largest_region(shared.tiling.largest_extent + shared.tiling.rim + shared.tiling.rim),
      spatial(step, largest_region, basis.n),

      old_state(shared.m * volume(largest_region) * basis.cell_size),
      values(old_state.size() * basis.n), correction(values), plan(4),
      registers(plan.n_registers, old_state), rate(old_state), stage_time(1)
{
}

std::uint8_t SystemPredictor::kind(const Tile & /*tile*/, const Bounds &bounds) const
{
  double sum = 0;
  for (unsigned int k = 0; k < shared.dim; ++k)
    sum += step.terms.courant[k] * std::max(bounds.leftward[k], bounds.rightward[k]);
  // Inflow and sources may bring waves that the old state does not show.
  if (shared.problem.has_inflow() || shared.problem.has_source())
    sum = std::max(sum, 1.0 * shared.dim);
  return static_cast<std::uint8_t>(std::min(255.0, std::ceil(kinds_per_cfl * sum)));
}

void SystemPredictor::load_region(const Batch &batch, const State &state)
{
  Index extent = batch.extent;
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    rim[k] = batch.is_on_boundary(2 * k) ? 0 : 1;
    extent[k] += rim[k] + (batch.is_on_boundary(2 * k + 1) ? 0 : 1);
  }
  region = batch.part(Index{} - rim, extent);
  region.sides = batch.sides;
  spatial.obstacles.find(shared.tiling, shared.dim, batch, Index{} - rim, extent,
                         shared.cut_off(step));
  shared.load(batch, Index{} - rim, extent, state, old_state.data());
}

/// One step of the classical Runge-Kutta scheme on the first register.
void SystemPredictor::take_sub_step(const Batch &batch, const double start, const double fraction)
{
  const std::size_t size = shared.m * region.n_cells() * basis.cell_size;
  StageRegisters arrays{};
  for (unsigned int i = 0; i < plan.n_registers; ++i)
    arrays[i] = registers[i].data();
  for (const StagePlan::Stage &stage : plan.stages)
  {
    stage_time[0] = step.time_at(start + stage.time * fraction);
    spatial.apply(region, arrays[stage.input], stage_time, cut_faces, {}, rate.data());
    step.zero_frozen(batch, Index{} - rim, region.extent, basis.cell_size, rate.data());
    update_registers(stage, rate.data(), fraction, arrays, 0, size);
  }
  registers[0].swap(registers[plan.result]);
}

void SystemPredictor::guess_explicitly(const Batch &batch)
{
  const double courant_sum = batch.kind / kinds_per_cfl;
  // The scheme is stable to 2.78 on the real axis, where DG's spectrum ends before (p + 1)(p + 2).
  const double longest = 2.7 / (courant_sum * basis.n * (basis.n + 1));
  const std::size_t size = basis.cell_size;
  copy_vectors(old_state.data(), shared.m * region.n_cells() * size, registers[0].data());
  double reached = 0;
  for (std::size_t t = 0; t < basis.n; ++t)
  {
    const double gap = basis.rule.points[t] - reached;
    const int n_steps = std::max(1, static_cast<int>(std::ceil(gap / longest)));
    for (int i = 0; i < n_steps; ++i)
      take_sub_step(batch, reached + gap * i / n_steps, gap / n_steps);
    reached += gap;
    for (std::size_t block = 0; block < shared.m * region.n_cells(); ++block)
      copy_vectors(&registers[0][block * size], size, &values[(block * basis.n + t) * size]);
  }
}

/// A component's scale is its own size or, if that is larger, the size of its flux over the wave
/// speed: a gas at rest has no momentum, but a pressure that would make some.
void SystemPredictor::measure_scales(const Batch &batch)
{
  const std::size_t count = region.n_cells() * basis.cell_size;
  const auto include = [&](const Vec *array, const Vec &factor)
  {
    for (std::size_t c = 0; c < shared.m; ++c)
      for_each_index(batch.extent,
                     [&](const Index &place)
                     {
                       const Vec *const cell =
                           array + c * count +
                           flatten(place + rim, region.extent) * basis.cell_size;
                       for (std::size_t i = 0; i < basis.cell_size; ++i)
                         scales[c] = max(scales[c], factor * abs(cell[i]));
                     });
  };
  scales.fill(Vec(0.0));
  const Vec *const latest = registers[0].data();
  include(latest, Vec(1.0));
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    shared.problem.flux(k, spatial.locator.in_cells(region, stage_time), latest, rate.data());
    include(rate.data(), Vec(step.terms.courant[k]));
  }

  const Coordinates &courant = step.terms.courant;
  shared.problem.law().raise_sizes(
      Vec(batch.kind / kinds_per_cfl / (courant[0] + courant[1] + courant[2])), scales.data());
  // A component that is zero throughout has no say.
  for (std::size_t c = 0; c < shared.m; ++c)
    scales[c] = select(scales[c] > Vec(0.0), scales[c], Vec(HUGE_VAL));
}

void SystemPredictor::find_correction(const LineMatrix &inverse)
{
  const std::size_t size = shared.m * region.n_cells() * basis.n * basis.cell_size;
  const LineKernels &in_time = basis.axes[shared.dim];
  spatial.apply(region, values.data(), step.times, cut_faces, {}, correction.data());
  in_time.add_divergence(basis.time_terms.data(), values.data(), old_state.data(), old_state.data(),
                         correction.data(), size);
  in_time.multiply(inverse.data(), correction.data(), correction.data(), size);
}

Vec SystemPredictor::size_in_tile(const Batch &batch) const
{
  const std::size_t cell_size = basis.n * basis.cell_size;
  Vec size(0.0);
  Vec nan_if_not_finite(0.0);
  for (std::size_t c = 0; c < shared.m; ++c)
    for_each_index(batch.extent,
                   [&](const Index &place)
                   {
                     const Vec *const cell =
                         correction.data() +
                         (c * region.n_cells() + flatten(place + rim, region.extent)) * cell_size;
                     size = max(size, largest_magnitude(cell, cell_size) / scales[c]);
                     nan_if_not_finite += 0.0 * cell[0];
                   });
  return size + nan_if_not_finite;
}

Mask SystemPredictor::predict(const Batch &batch, const State &state, Vec *prediction)
{
  load_region(batch, state);
  guess_explicitly(batch);
  measure_scales(batch);
  // A shift of more than half the spectrum's length, CFL (p + 1)(p + 2), damps its far end.
  const double shift = batch.kind / kinds_per_cfl * basis.n * (basis.n + 1) * 0.7;
  const Matrix in_time = basis.legendre.upwind_derivative() + shift * Matrix::identity(basis.n);
  const LineMatrix inverse = by_rows(basis.values * solve(in_time, basis.projection));

  Tolerance tolerance(shared, Vec(0.0), Vec(1.0));
  const std::size_t cell_size = basis.n * basis.cell_size;

  Mask is_active = all_lanes();
  Mask failed = no_lanes();
  for (unsigned int pass = 0; pass < max_passes && any(is_active); ++pass)
  {
    find_correction(inverse);
    step.zero_frozen(batch, Index{} - rim, region.extent, cell_size, correction.data());
    cell_iterations += batch.n_filled * region.n_cells();
    const Vec size = size_in_tile(batch);
    // The first correction to so accurate a guess measures the discretisation error.
    if (pass == 0)
      tolerance = Tolerance(shared, size, Vec(1.0));
    failed = failed | (is_active & !isfinite(size));
    is_active = is_active & (size > tolerance.allowed(pass / 16 + 8));
    for (std::size_t i = 0; i < shared.m * region.n_cells() * cell_size; ++i)
      values[i] = select(is_active, values[i] + correction[i], values[i]);
  }

  for (std::size_t c = 0; c < shared.m; ++c)
    for_each_index(batch.extent,
                   [&](const Index &place)
                   {
                     const std::size_t cell = flatten(place + rim, region.extent);
                     copy_vectors(&values[(c * region.n_cells() + cell) * cell_size], cell_size,
                                  prediction);
                     prediction += cell_size;
                   });
  return failed | is_active;
}
} // namespace ridg::internal
