#include <ridg/integrators/linear/forcing.h>

#include <ridg/base/threads.h>

namespace ridg::internal
{
Forcing::Forcing(const LinearSetup &setup, const BlockGrid &grid)
    : setup(setup), basis(setup.space.modes),
      is_steady(!setup.problem.source_depends_on_time() &&
                !setup.problem.point_sources.amplitude.depends_on_time &&
                !setup.problem.incident_wave.depends_on_time),
      rule(is_steady ? 1
                     : (setup.scheme.method == Method::RKDG
                            ? std::min(basis.n, setup.scheme.runge_kutta_order)
                            : basis.n)),
      projection(legendre_projection(n_modes(), rule)), halves(grid.width / n_lanes),
      numbers(grid.n_blocks * halves, -1)
{
  for (const BlockGrid::Batch &batch : grid.batches)
    for (std::size_t block = batch.first_block; block < batch.first_block + batch.length; ++block)
    {
      bool is_forced = false;
      for (unsigned int lane = 0; lane < grid.width; ++lane)
        is_forced = is_forced || setup.is_forced[batch.cell(block, lane)];
      for (unsigned int half = 0; half < halves && is_forced; ++half)
      {
        const Offsets cells = batch.cells<Vec>(block, half * n_lanes);
        numbers[block * halves + half] = static_cast<int>(blocks.size());
        blocks.push_back({batch.patch(setup.mesh(), block, half * n_lanes),
                          pick(setup.support.data(), cells) > Vec(0.0),
                          std::vector<Vec>(n_modes() * setup.dofs),
                          {}});
        if (setup.problem.incident_wave)
          blocks.back().incident.emplace(setup, blocks.back().cells, cells);
      }
    }
  for (const PointShare &share : setup.points)
    if (const int slot = grid.slots[share.cell]; slot != BlockGrid::absent)
      blocks[numbers[slot / n_lanes]].points.emplace_back(&share, slot % n_lanes);
  const std::size_t size = setup.space.n_components * n_modes() * basis.cell_size;
  for (unsigned int i = 0; i < useful_threads(blocks.size() * n_lanes * size); ++i)
    workers.push_back(
        {Locator(setup.space.box(), setup.problem, basis.rule.points), std::vector<Vec>(3 * size)});
}

/// rates[l][c][i] = sum over Gauss times t of projection(l, t) s[c][t][i], where s holds the
/// source's modes i in space, l is the mode in time and c the component.
void Forcing::project_source(Block &block, Worker &worker) const
{
  const std::size_t size = worker.values.size() / 3;
  Vec *values = worker.values.data();
  std::fill_n(values, size, Vec(0.0));
  setup.problem.add_source(worker.locator.in_cells(block.cells, times), nullptr, 1, values,
                           values + size);
  const std::size_t per_variable = n_modes() * basis.cell_size;
  for (unsigned int c = 0; c < setup.space.n_components; ++c, values += per_variable)
  {
    if (std::all_of(values, values + per_variable,
                    [](const Vec &value) { return all(value == Vec(0.0)); }))
      continue;
    basis.to_modes(values, per_variable, basis.dim);
    for (unsigned int mode = 0; mode < n_modes(); ++mode)
      for (unsigned int i = 0; i < basis.modes.size(); ++i)
      {
        Vec sum(0.0);
        for (unsigned int t = 0; t < n_modes(); ++t)
          sum += projection(mode, t) * values[t * basis.cell_size + basis.modes.slots[i]];
        block.rates[mode * setup.dofs + c * basis.modes.size() + i] =
            select(block.in_support, sum, Vec(0.0));
      }
  }
}

void Forcing::project_amplitudes()
{
  const PointSources &sources = setup.problem.point_sources;
  const std::size_t per_group = std::size_t{setup.space.n_components} * n_modes();
  amplitudes.assign(n_vectors(sources.locations.size()) * per_group, Vec(0.0));
  std::vector<Vec> values(per_group);
  for (std::size_t first = 0; first < sources.locations.size(); first += n_lanes)
  {
    sources.evaluate(first, times, values.data());
    for (std::size_t i = 0; i < per_group; ++i)
      for (std::size_t t = 0, mode = i % n_modes(); t < n_modes(); ++t)
        amplitudes[first / n_lanes * per_group + i] += projection(mode, t) * values[i - mode + t];
  }
}

void Forcing::update(const double time, const double step_size, const bool lets_wave_in)
{
  if (blocks.empty() || (is_steady && !times.empty()))
    return;
  times = rule.points;
  for (double &each : times)
    each = time + each * step_size;
  project_amplitudes();
  const std::size_t per_group = std::size_t{setup.space.n_components} * n_modes();

  parallel_for(blocks.size(), workers.size(),
               [&](const std::size_t number, const unsigned int worker)
               {
                 Block &block = blocks[number];
                 std::fill(block.rates.begin(), block.rates.end(), Vec(0.0));
                 if (any(block.in_support))
                   project_source(block, workers[worker]);
                 for (const auto &[share, lane] : block.points)
                   for (unsigned int mode = 0; mode < n_modes(); ++mode)
                     share->add_rates(&amplitudes[share->source / n_lanes * per_group + mode],
                                      n_modes(), lane, &block.rates[mode * setup.dofs]);
                 if (block.incident && lets_wave_in)
                   block.incident->add_rates(basis, times, projection, workers[worker].locator,
                                             block.rates.data());
               });
}

template <typename Pack>
void Forcing::add(const std::size_t block, const std::vector<double> &weights, const double factor,
                  Pack *result) const
{
  std::array<const Vec *, n_halves<Pack>> rates;
  for (unsigned int half = 0; half < rates.size(); ++half)
    rates[half] = blocks[numbers[block * halves + half]].rates.data();
  for (std::size_t mode = 0, size = setup.dofs;
       mode < std::min<std::size_t>(n_modes(), weights.size()); ++mode)
  {
    const Vec weight(factor * weights[mode]);
    for (std::size_t i = 0; i < size; ++i)
      result[i] += from_halves<Pack>([&](const unsigned int half)
                                     { return weight * rates[half][mode * size + i]; });
  }
}

template void Forcing::add(std::size_t, const std::vector<double> &, double, Vec *) const;
template void Forcing::add(std::size_t, const std::vector<double> &, double, Singles *) const;
} // namespace ridg::internal
