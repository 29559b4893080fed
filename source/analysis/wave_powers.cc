#include <ridg/analysis/wave_powers.h>
#include <ridg/mesh/wave_features.h>

#include <ridg/analysis/element_powers.h>
#include <ridg/analysis/pole_energy.h>
#include <ridg/numerics/plane_points.h>

namespace ridg::internal
{
WavePowers::WavePowers(const Space &space, const Problem &problem,
                       const std::vector<PointShare> &points, WaveEnergy &energy)
    : space(space), problem(problem), points(points), energy(energy), m(space.n_components),
      basis(space.modes), locator(space.box(), problem, basis.rule.points), instant(1),
      values(space.dofs_per_cell()), rates(values), scratch(4 * (m + 1) * basis.cell_size)
{
  const Mesh &mesh = *space.mesh;
  const auto cells_with = [&](const auto &condition)
  {
    std::vector<unsigned int> cells;
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      if (!is_cut(space, static_cast<int>(cell)) && condition(cell) &&
          !is_in_layer(mesh.box, problem, mesh.position(cell)))
        cells.push_back(cell);
    return cells;
  };
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
  {
    std::vector<unsigned int> before_layer = cells_before_layer(mesh, problem, face);
    before_layer.erase(std::remove_if(before_layer.begin(), before_layer.end(),
                                      [&](const int cell) { return is_cut(space, cell); }),
                       before_layer.end());
    add_surface(face, Boundary::absorbing, before_layer);
    // The leading tail of an incident wave is not resolved, and some of it runs ahead.
    if (problem.incident_wave && problem.layer_cells[face] > 0)
    {
      std::vector<unsigned int> outermost;
      for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
        if (mesh.box.is_boundary(mesh.position(cell), face))
          outermost.push_back(cell);
      add_surface(face, Boundary::wall, outermost);
    }
    for (const Boundary kind : {Boundary::inflow, Boundary::outflow, Boundary::outlet})
      if (problem.has(face, kind))
        add_surface(face, kind,
                    cells_with(
                        [&](const unsigned int cell)
                        {
                          return mesh.box.is_boundary(mesh.position(cell), face) &&
                                 problem.boundary(face, mesh.position(cell)) == kind;
                        }));
  }
  if (problem.has_source())
    forced = group_flagged_cells(mesh, *problem.source_cells);
  if (problem.wave_form->is_damped(0))
    conducting = group_cells(
        mesh, cells_with([&](const int cell)
                         { return energy.moduli(cell).values[Moduli::conductivity] > 0; }));
  const bool has_points = !problem.point_sources.locations.empty();
  near_points = has_points ? near_shares(mesh, points, 3, 0) : CellFlags(mesh.n_local());
  if (space.cuts)
    of_elements = std::make_shared<ElementPowers>(space, problem, near_points);
  if (!has_points)
    return;

  std::map<std::pair<unsigned int, unsigned int>, double> behind_links;
  for (std::size_t i = 0; space.cuts && i < space.cuts->links.size(); ++i)
    if (const CutCells::Link &link = space.cuts->links[i]; link.cell != Mesh::no_cell)
      behind_links[{link.cell, link.face}] = of_elements->is_near_points[link.element];
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    add_surface(face, Boundary::periodic,
                cells_with(
                    [&](const unsigned int cell)
                    {
                      const int other = mesh.neighbor(cell, face);
                      return other != Mesh::no_cell &&
                             near_points[cell] > (is_cut(space, other) ? behind_links[{cell, face}]
                                                                       : near_points[other]) &&
                             !is_in_layer(mesh.box, problem, mesh.position(other));
                    }));
}

void WavePowers::add_surface(const unsigned int face, const Boundary kind,
                             const std::vector<unsigned int> &cells)
{
  const std::vector<Coordinates> nodes =
      plane_points(basis.dim, face / 2, face % 2, basis.rule.points);
  if (!cells.empty())
    surfaces.push_back(
        {face, kind, group_cells(*space.mesh, cells), space.modes.values_at(nodes).transposed()});
}

void WavePowers::load(const State &state, const CellGroup &group)
{
  gather(state.data(), record_offsets(group.numbers(), values.size()), values.size(),
         values.data());
}

/// Each pair carries (w_out^2 - w_in^2) / 4 Z outwards, with the waves w of the WaveMedium. Inside
/// the box both come from the cell's own trace.
void WavePowers::measure_surface(const Surface &surface, const CellGroup &group, Entries &sums)
{
  const std::size_t size = basis.face_size;
  const std::size_t n_modes = basis.modes.size();
  Vec *const data = scratch.data();
  Vec *const outwards = data + m * size;
  Vec *const of_data = outwards + size;
  Vec *const offered = of_data + size;
  std::fill_n(data, (m + 3) * size, Vec(0.0));
  const bool is_layer = surface.kind == Boundary::absorbing || surface.kind == Boundary::wall;
  const bool is_inner = is_layer || surface.kind == Boundary::periodic;
  if (surface.kind == Boundary::inflow)
    problem.inflow_state(surface.face, locator.on_face(group, surface.face, instant), data);
  else if (is_layer && problem.incident_wave)
    problem.incident_wave(size, locator.on_face(group, surface.face, instant).position(), data);

  for (const WaveForm::Pair &pair : problem.wave_form->pairs[surface.face / 2])
  {
    Vec impedance;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      const Moduli &moduli = energy.moduli(static_cast<int>(group.cells[lane]));
      as_doubles(&impedance)[lane] = moduli.values[pair.modulus] / moduli.values[Moduli::mobility];
    }
    impedance = sqrt(impedance);
    const Vec weight = select(impedance > Vec(0.0), 0.25 / impedance, Vec(0.0));
    impedance *= surface.face % 2 == 0 ? -pair.sign : pair.sign;
    const double *entry = surface.traces.data();
    for (std::size_t i = 0; i < size; ++i)
    {
      Vec force(0.0);
      Vec motion(0.0);
      for (std::size_t mode = 0; mode < n_modes; ++mode, ++entry)
      {
        force += *entry * values[pair.force * n_modes + mode];
        motion += *entry * values[pair.motion * n_modes + mode];
      }
      const auto power = [&](const Vec &wave) { return weight * wave * wave; };
      const Vec data_in =
          power(data[pair.force * size + i] - impedance * data[pair.motion * size + i]);
      const Vec data_out =
          power(data[pair.force * size + i] + impedance * data[pair.motion * size + i]);
      outwards[i] += power(force + impedance * motion) -
                     (is_inner ? power(force - impedance * motion) : data_in);
      of_data[i] += data_out - data_in;
      offered[i] += is_layer ? data_out + data_in : data_in;
    }
  }
  for (std::size_t i = 0; i < size; ++i)
    of_data[i] = max(is_layer ? -of_data[i] : -outwards[i], Vec(0.0));
  const auto total = [&](const Vec *density, const Vec &weight = 1.0)
  {
    return space.box().cell_volume() / space.box().cell_size(surface.face / 2) *
           sum_of_lanes(select(lane_mask((1U << group.n_filled) - 1),
                               weight * basis.mean(density, basis.dim - 1), Vec(0.0)));
  };
  if (surface.kind == Boundary::wall)
  {
    sums[turnover] += total(offered);
    return;
  }
  sums[supplied] += total(outwards, is_near_points(group));
  if (surface.kind == Boundary::periodic)
    return;
  const double entering = total(of_data);
  sums[supplied] += entering;
  sums[turnover] += total(offered);
  sums[left + surface.face] += total(outwards) + entering;
}

/// What a source does at rest is supply. What it adds to that with the state is loss.
void WavePowers::measure_source(const CellGroup &group, Entries &sums)
{
  const std::size_t size = m * basis.cell_size;
  const std::size_t n_modes = basis.modes.size();
  Vec *const state = scratch.data();
  Vec *const result = state + size;
  const auto slot = [&](const std::size_t i)
  { return i / n_modes * basis.cell_size + basis.modes.slots[i % n_modes]; };
  const Points points = locator.in_cells(group, instant);
  const auto power = [&]
  {
    std::fill_n(result, size, Vec(0.0));
    problem.add_source(points, state, 1, result, result + size);
    basis.to_modes(result, size, basis.dim);
    for (std::size_t i = 0; i < rates.size(); ++i)
      rates[i] = result[slot(i)];
    return energy.product(group, values.data(), rates.data());
  };
  std::fill_n(state, size, Vec(0.0));
  const Vec at_rest = power();
  Vec counts;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    as_doubles(&counts)[lane] = is_in_layer(space.box(), problem, group.first[lane]) ? 0 : 1;
  sums[supplied] += sum_of_lanes(counts * (1.0 - is_near_points(group)) * at_rest);
  sums[turnover] += sum_of_lanes(abs(at_rest));
  if (!problem.source_depends_on_state())
    return;
  for (std::size_t i = 0; i < values.size(); ++i)
    state[slot(i)] = values[i];
  basis.to_nodes(state, size, basis.dim);
  const Vec loss = at_rest - power();
  sums[lost] += sum_of_lanes(counts * loss);
  sums[supplied] += sum_of_lanes(counts * is_near_points(group) * loss);
  sums[turnover] -= sum_of_lanes(min(loss, Vec(0.0)));
}

void WavePowers::measure_points(const State &state, Entries &sums)
{
  const PointSources &sources = problem.point_sources;
  std::vector<Vec> amplitudes(n_vectors(sources.locations.size()) * m);
  for (std::size_t first = 0; first < sources.locations.size(); first += n_lanes)
    sources.evaluate(first, instant, &amplitudes[first / n_lanes * m]);
  for (std::size_t first = 0; first < points.size(); first += n_lanes)
  {
    const auto count =
        static_cast<unsigned int>(std::min<std::size_t>(n_lanes, points.size() - first));
    PerLane<unsigned int> cells{};
    std::fill(rates.begin(), rates.end(), Vec(0.0));
    for (unsigned int lane = 0; lane < count; ++lane)
    {
      const PointShare &share = points[first + lane];
      cells[lane] = share.cell;
      share.add_rates(&amplitudes[share.source / n_lanes * m], 1, lane, rates.data());
    }
    const CellGroup group(*space.mesh, cells.data(), count);
    load(state, group);
    sums[turnover] += sum_of_lanes(abs(energy.product(group, values.data(), rates.data())));
  }
}

void WavePowers::measure_poles(const State &state, Entries &sums) const
{
  PoleEnergy poles(space, *problem.wave_form);
  const bool has_layers = problem.has_layers();
  for (std::size_t slot = 0; slot < space.poles->holders.size(); ++slot)
    if (const unsigned int home = space.poles->holders[slot].home;
        !has_layers || !is_in_layer(space.box(), problem, space.mesh->position(home)))
    {
      const double heat = poles.heat(slot, state);
      sums[lost] += heat;
      sums[supplied] += near_points[home] * heat;
    }
}

WavePowers::Entries WavePowers::measure(const State &state, const double time)
{
  instant[0] = time;
  Entries sums{};
  for (const Surface &surface : surfaces)
    for (const CellGroup &group : surface.groups)
    {
      load(state, group);
      measure_surface(surface, group, sums);
    }
  for (const CellGroup &group : forced)
  {
    load(state, group);
    measure_source(group, sums);
  }
  for (const CellGroup &group : conducting)
  {
    load(state, group);
    const Vec heat = energy.heat(group, values.data());
    sums[lost] += sum_of_lanes(heat);
    sums[supplied] += sum_of_lanes(is_near_points(group) * heat);
  }
  if (space.poles)
    measure_poles(state, sums);
  if (!points.empty())
    measure_points(state, sums);
  if (of_elements)
    of_elements->measure(state, time, sums);
  return sums;
}
} // namespace ridg::internal
