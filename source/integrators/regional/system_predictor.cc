#include <ridg/integrators/regional/system_predictor.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
/// A batch's kind is the sum of its regions' CFL numbers over the directions, in these units.
constexpr double kinds_per_cfl = 8;

constexpr unsigned int max_passes = 60;
constexpr PatchOperator::Outside cut_faces{PatchOperator::Outside::cut};
} // namespace

SystemPredictor::SystemPredictor(const NodalStep &step)
    : step(step), shared(step.fixed), basis(shared.basis),
      largest_region(shared.tiling.largest_extent + shared.tiling.rim + shared.tiling.rim),
      spatial(step, largest_region, basis.n),
      centre_locator(shared.space.box(), shared.problem, {0.5}), inverse(basis, shared.m),
      anderson(shared.m * volume(largest_region) * basis.n * basis.cell_size),
      old_state(shared.m * volume(largest_region) * basis.cell_size),
      values(old_state.size() * basis.n),
      scratch(shared.m * std::max(basis.cell_size, 8 * shared.m + 4)), stage_time(1)
{
  registers.fill(old_state);
}

std::uint8_t SystemPredictor::kind(const Tile & /*tile*/, const Bounds &bounds) const
{
  double sum = 0;
  for (unsigned int k = 0; k < shared.dim; ++k)
    sum += step.courant[k] * std::max(bounds.leftward[k], bounds.rightward[k]);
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

  shared.load(batch, Index{} - rim, extent, state, old_state.data());
}

/// One step of the classical Runge-Kutta scheme on the first register.
void SystemPredictor::take_sub_step(const Batch &batch, const double start, const double fraction)
{
  const std::size_t size = shared.m * region.n_cells() * basis.cell_size;
  Vec *const current = registers[0].data();
  Vec *const stage = registers[1].data();
  Vec *const sum = registers[2].data();
  Vec *const rate = registers[3].data();
  const std::array<double, 5> times{0, 0.5, 0.5, 1, 0};
  const std::array<double, 4> weights{1. / 6, 1. / 3, 1. / 3, 1. / 6};
  for (unsigned int s = 0; s < 4; ++s)
  {
    stage_time[0] = step.start + (start + times[s] * fraction) * step.size;
    spatial.apply(region, s == 0 ? current : stage, stage_time, cut_faces, {}, rate);
    step.zero_frozen(batch, Index{} - rim, region.extent, basis.cell_size, rate);
    const Vec weight(weights[s] * fraction);
    const Vec next(times[s + 1] * fraction);
    const Vec *const base = s == 0 ? current : sum;
    if (s == 3)
      for (std::size_t i = 0; i < size; ++i)
        current[i] = fma(weight, rate[i], base[i]);
    else
      for (std::size_t i = 0; i < size; ++i)
      {
        stage[i] = fma(next, rate[i], current[i]);
        sum[i] = fma(weight, rate[i], base[i]);
      }
  }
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
    shared.problem.flux(k, spatial.locator.in_cells(region, stage_time), latest,
                        registers[1].data());
    include(registers[1].data(), Vec(step.courant[k]));
  }

  // A component that is zero throughout still needs a unit.
  const Vec largest = std::accumulate(scales.begin(), scales.begin() + shared.m, Vec(0.0),
                                      [](const Vec &a, const Vec &b) { return max(a, b); });
  for (std::size_t c = 0; c < shared.m; ++c)
    scales[c] = select(largest > Vec(1e-140), max(scales[c], 1e-10 * largest), Vec(1.0));
}

/// Linearises the numerical flux about the region's mean state, by central differences.
void SystemPredictor::freeze_operator()
{
  const std::size_t m = shared.m;
  const std::size_t count = 2 * m;
  Vec *const mean = scratch.data();
  Vec *const shifted = mean + m * count;
  Vec *const flux = shifted + m * count;
  const std::array<Vec *, 2> from{flux + m * count, flux + m * count + m * m};
  const double shift = 1e-6;
  const Index centre{region.extent[0] / 2, region.extent[1] / 2, region.extent[2] / 2};
  const Points points =
      centre_locator.in_cells(region.part(centre, {1, 1, 1}), std::vector(count, step.start));
  for (std::size_t c = 0; c < m; ++c)
  {
    Vec sum(0.0);
    for (std::size_t cell = 0; cell < region.n_cells(); ++cell)
      sum += basis.mean(&old_state[(c * region.n_cells() + cell) * basis.cell_size], shared.dim);
    std::fill_n(mean + c * count, count, sum / static_cast<double>(region.n_cells()));
    copy_vectors(mean + c * count, count, shifted + c * count);
    shifted[c * count + 2 * c] += shift * scales[c];
    shifted[c * count + 2 * c + 1] -= shift * scales[c];
  }
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    for (unsigned int side = 0; side < 2; ++side)
    {
      shared.problem.numerical_flux(k, points, side == 0 ? shifted : mean,
                                    side == 0 ? mean : shifted, flux);
      for (std::size_t pair = 0; pair < m * m; ++pair)
        from[side][pair] = step.courant[k] * (flux[2 * pair] - flux[2 * pair + 1]) /
                           (2 * shift * scales[pair % m]);
    }
    inverse.set_direction(k, {from[0], from[1]});
  }
}

void SystemPredictor::find_correction(Vec *correction)
{
  const std::size_t cell_size = basis.n * basis.cell_size;
  const std::size_t stride = region.n_cells() * cell_size;
  spatial.apply(region, values.data(), step.times, cut_faces, {}, correction);
  for (std::size_t cell = 0; cell < region.n_cells(); ++cell)
  {
    for (std::size_t block = cell; block < shared.m * region.n_cells(); block += region.n_cells())
    {
      const Vec *const start = &old_state[block * basis.cell_size];
      basis.axes[shared.dim].add_divergence(basis.time_terms.data(), &values[block * cell_size],
                                            start, start, correction + block * cell_size,
                                            cell_size);
    }
    const Index place = unflatten(cell, region.extent);
    std::array<FactoredInverse::Cut, max_dimension> cuts{};
    for (unsigned int k = 0; k < shared.dim; ++k)
    {
      const bool is_last = place[k] + 1 == region.extent[k] && !region.is_on_boundary(2 * k + 1);
      cuts[k] = place[k] < rim[k]
                    ? FactoredInverse::low_face
                    : (is_last ? FactoredInverse::high_face : FactoredInverse::no_face);
    }
    inverse.apply(cuts, correction + cell * cell_size, stride);
  }
}

Vec SystemPredictor::size_in_tile(const Batch &batch, const Vec *correction) const
{
  const std::size_t cell_size = basis.n * basis.cell_size;
  Vec size(0.0);
  Vec nan_if_not_finite(0.0);
  for (std::size_t c = 0; c < shared.m; ++c)
    for_each_index(batch.extent,
                   [&](const Index &place)
                   {
                     const Vec *const cell =
                         correction +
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
  freeze_operator();

  Tolerance tolerance(shared, Vec(0.0), Vec(1.0));
  const std::size_t cell_size = basis.n * basis.cell_size;
  anderson.restart(shared.m, region.n_cells() * cell_size, scales.data());
  Mask is_active = all_lanes();
  Mask failed = no_lanes();
  for (unsigned int pass = 0; pass < max_passes && any(is_active); ++pass)
  {
    Vec *const correction = anderson.next_correction();
    find_correction(correction);
    step.zero_frozen(batch, Index{} - rim, region.extent, cell_size, correction);
    cell_iterations += batch.n_filled * region.n_cells();
    const Vec size = size_in_tile(batch, correction);
    // The first correction to so accurate a guess measures the discretisation error.
    if (pass == 0)
      tolerance = Tolerance(shared, size, Vec(1.0));
    failed = failed | (is_active & !isfinite(size));
    is_active = is_active & (size > tolerance.allowed(pass + 8));
    if (any(is_active))
      anderson.advance(values.data(), is_active);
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
