#include <ridg/base/threads.h>
#include <ridg/integrators/linear/incident_wave.h>
#include <ridg/mesh/wave_features.h>
#include <ridg/numerics/lane_cholesky.h>

namespace ridg::internal
{
IncidentWave::IncidentWave(const LinearSetup &setup) : setup(setup), basis(setup.space.modes)
{
  std::vector<unsigned int> cells;
  for (unsigned int cell = 0; cell < setup.mesh().n_owned(); ++cell)
    if (is_in_layer(setup.space.box(), setup.problem, setup.mesh().position(cell)) &&
        !is_cut(setup.space, static_cast<int>(cell)))
      cells.push_back(cell);
  groups = group_cells(setup.mesh(), cells);
  projections.resize(groups.size() * setup.dofs);
  for (unsigned int i = 0; i < setup.n_workers; ++i)
    workers.push_back({Locator(setup.space.box(), setup.problem, basis.rule.points),
                       std::vector<Vec>(setup.space.n_components * basis.cell_size)});
}

void IncidentWave::add(const double sign, const double time, State &state, Ledger &ledger)
{
  const bool is_known = std::exchange(known_time, time) == time;
  const std::vector<double> instant{time};
  const std::size_t n_modes = basis.modes.size();
  parallel_for(
      groups.size(), workers.size(),
      [&](const std::size_t g, const unsigned int w)
      {
        Vec *const own = &projections[g * setup.dofs];
        Vec *const values = workers[w].values.data();
        if (!is_known)
        {
          const Points points = workers[w].locator.in_cells(groups[g], instant);
          setup.problem.incident_wave(points.count, points.position(), values);
          basis.to_modes(values, workers[w].values.size(), basis.dim);
          for (std::size_t i = 0; i < setup.dofs; ++i)
            own[i] = values[i / n_modes * basis.cell_size + basis.modes.slots[i % n_modes]];
        }
        std::transform(own, own + setup.dofs, values,
                       [&](const Vec &value) { return sign * value; });
        scatter(values, setup.dofs, state.data(), record_offsets(groups[g].numbers(), setup.dofs),
                true, (1U << groups[g].n_filled) - 1);
      });
  for (std::size_t g = 0; g < groups.size(); ++g)
    for (std::size_t c = 0; c < setup.space.n_components; ++c)
    {
      const Vec mean = select(lane_mask((1U << groups[g].n_filled) - 1),
                              projections[g * setup.dofs + c * n_modes], Vec(0.0));
      ledger.add_input(c, sign * sum_of_lanes(mean));
      ledger.source_sizes[c] = std::max(ledger.source_sizes[c], largest_lane(abs(mean)));
    }
}

IncidentFlux::IncidentFlux(const LinearSetup &setup, const Patch &cells, const Offsets &numbers)
    : setup(&setup), cells(cells)
{
  const std::size_t m = setup.space.n_components;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    varies = varies | lane_mask(setup.materials.varies(numbers[lane]) ? 1U << lane : 0);
  if (any(varies))
    moduli = setup.materials.matrices_of(numbers, n_lanes);
  for (unsigned int face = 0; face < 2 * setup.space.dim(); ++face)
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      const auto cell = static_cast<int>(numbers[lane]);
      if (!is_edge_of_layers(setup.mesh(), setup.problem, cell, face))
        continue;
      const Matrix flux =
          setup.medium->from_beyond(face, setup.material(cell), setup.beyond(cell, face));
      const double sign =
          is_in_layer(setup.space.box(), setup.problem, setup.mesh().position(cell)) ? -1 : 1;
      std::vector<Vec> &entries = fluxes.try_emplace(face, m * m, Vec(0.0)).first->second;
      for (std::size_t i = 0; i < m * m; ++i)
        as_doubles(&entries[i])[lane] = sign * flux(i / m, i % m);
    }
}

void IncidentFlux::weigh(std::vector<Vec> &rates) const
{
  const WaveForm &form = *setup->problem.wave_form;
  const std::size_t n = setup->space.modes.size();
  const std::vector<Vec> plain = rates;
  for (std::size_t i = 0; i < rates.size(); ++i)
    rates[i] = form.is_weighted(i / n) ? select(varies, Vec(0.0), rates[i]) : rates[i];
  const std::vector<Moduli::Name> &names = setup->materials.weights->names;
  for (std::size_t name = 0; name < names.size(); ++name)
    for (const WaveForm::Entry &entry : form.entries)
    {
      const double multiple = entry.multiples.values[names[name]];
      for (std::size_t i = 0; i < n && multiple != 0; ++i)
        for (std::size_t j = 0; j < n; ++j)
          rates[entry.row * n + i] +=
              multiple * moduli[name][LaneCholesky::place(std::max(i, j), std::min(i, j))] *
              plain[entry.column * n + j];
    }
}

void IncidentFlux::add_rates(const NodalBasis &basis, const std::vector<double> &times,
                             const Matrix &projection, Locator &locator, Vec *rates) const
{
  const std::size_t m = setup->space.n_components;
  const std::size_t size = basis.face_size;
  std::vector<Vec> wave(m * times.size() * size);
  std::vector<Vec> flux(size);
  std::vector<Vec> lifted(setup->dofs);
  for (const auto &[face, entries] : fluxes)
  {
    const Points points = locator.on_face(cells, face, times);
    setup->problem.incident_wave(points.count, points.position(), wave.data());
    basis.to_modes(wave.data(), wave.size(), basis.dim - 1);
    for (std::size_t t = 0; t < times.size(); ++t)
    {
      for (std::size_t row = 0; row < m; ++row)
      {
        std::fill(flux.begin(), flux.end(), Vec(0.0));
        // Lanes whose face lies elsewhere may find a wave that is not finite.
        for (std::size_t c = 0; c < m; ++c)
          if (const Mask acts = entries[row * m + c] != Vec(0.0); any(acts))
            for (std::size_t i = 0; i < size; ++i)
              flux[i] += select(
                  acts, entries[row * m + c] * wave[(c * times.size() + t) * size + i], Vec(0.0));
        basis.lift(face, 1 / setup->space.box().cell_size(face / 2), flux.data(),
                   &lifted[row * basis.modes.size()]);
      }
      if (any(varies))
        weigh(lifted);
      for (std::size_t mode = 0; mode < projection.rows(); ++mode)
        for (std::size_t i = 0; i < lifted.size(); ++i)
          rates[mode * setup->dofs + i] += projection(mode, t) * lifted[i];
    }
  }
}
} // namespace ridg::internal
