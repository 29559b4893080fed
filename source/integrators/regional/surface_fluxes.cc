#include <ridg/integrators/regional/surface_fluxes.h>
#include <ridg/mesh/split_region.h>
#include <unordered_map>

namespace ridg::internal
{
SurfaceFluxes::SurfaceFluxes(const Discretization &discretization)
    : shared(discretization), size(shared.m * shared.basis.face_size),
      groups(shared.tiling.tiles.size())
{
  const Mesh &mesh = *shared.space.mesh;
  const std::size_t n_faces = 2 * shared.dim;
  const Tiling &tiling = shared.tiling;
  // The records of the faces that have a cell on both sides, by tile and face.
  std::vector<std::vector<std::size_t>> paired(tiling.tiles.size() * n_faces);
  std::vector<unsigned int> cells; // of each record
  std::unordered_map<std::size_t, std::size_t> record_of_face;
  for (std::size_t surface = 0; surface < paired.size(); ++surface)
  {
    const Tile &tile = tiling.tiles[surface / n_faces];
    const unsigned int face = surface % n_faces;
    first_records.push_back(cells.size());
    if (!SplitRegion(mesh.box, tile.first, tile.extent).has_rim[face])
      continue;
    cells.resize(cells.size() + volume(with(tile.extent, face / 2, 1)));
    tiling.for_each_surface_pair(tile, face,
                                 [&](const Index &place, const int cell, int /*beyond*/)
                                 {
                                   const std::size_t own = paired[surface].emplace_back(
                                       record(surface / n_faces, face, place));
                                   cells[own] = cell;
                                   record_of_face[cell * n_faces + face] = own;
                                 });
  }

  std::size_t n_records = cells.size();
  std::vector<Exchange::Item> to_send;
  std::vector<Exchange::Item> to_receive;
  const auto record_beyond = [&](const std::size_t own, const unsigned int face)
  {
    const int beyond = mesh.neighbor(cells[own], face);
    const auto [entry, is_new] =
        record_of_face.try_emplace(beyond * n_faces + opposite(face), n_records);
    if (is_new)
    {
      ++n_records;
      to_send.push_back(
          {mesh.ghost_owner(beyond), mesh.global_number(cells[own]) * n_faces + face, own});
      to_receive.push_back({mesh.ghost_owner(beyond),
                            mesh.global_number(beyond) * n_faces + opposite(face), entry->second});
    }
    return entry->second;
  };
  for (std::size_t surface = 0; surface < paired.size(); ++surface)
    for (std::size_t first = 0; first < paired[surface].size(); first += n_lanes)
    {
      Offsets own = consecutive(first, paired[surface].size(), 1);
      PerLane<unsigned int> members;
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        members[lane] = cells[own[lane] = paired[surface][own[lane]]];
      Group group{CellGroup(mesh, members.data(), paired[surface].size() - first),
                  static_cast<unsigned int>(surface % n_faces),
                  own,
                  {}};
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        group.beyond[lane] = record_beyond(group.own[lane], group.face);
      groups[surface / n_faces].push_back(group);
    }

  published.resize(n_records * 2 * size);
  used.resize(cells.size() * size);
  exchange.emplace(mesh.communicator, 2 * size, std::move(to_send), std::move(to_receive));
  for (unsigned int i = 0; i < shared.n_workers; ++i)
    workers.push_back(
        {shared.make_locator(), std::vector<Vec>(5 * size + shared.space.dofs_per_cell())});
}

void SurfaceFluxes::publish(const Vec *values, const Offsets &records, const unsigned int lanes)
{
  scatter(values, 2 * size, published.data(), record_offsets(records, 2 * size), false, lanes);
  scatter(values + 2 * size, size, used.data(), record_offsets(records, size), false, lanes);
}

void SurfaceFluxes::settle(const std::size_t tile, const Step &step, const unsigned int worker,
                           const State &state, State &changes, Ledger &ledger)
{
  const NodalBasis &basis = shared.basis;
  auto &[locator, scratch, instant] = workers[worker];
  instant[0] = step.start + step.size / 2;
  Vec *const low = scratch.data();
  Vec *const high = low + 2 * size;
  Vec *const flux = high + 2 * size;
  Vec *const lifted = flux + size;
  for (const auto &[cells, face, own, beyond] : groups[tile])
  {
    const double courant = step.size / shared.space.box().cell_size(face / 2);
    gather(published.data(), record_offsets(face % 2 == 0 ? beyond : own, 2 * size), 2 * size, low);
    gather(published.data(), record_offsets(face % 2 == 0 ? own : beyond, 2 * size), 2 * size,
           high);
    shared.problem.numerical_flux(face / 2, locator.on_face(cells, face, instant), low, high, flux);
    for (std::size_t i = 0; i < size; ++i)
      flux[i] += 0.5 * (low[size + i] + high[size + i]);

    const Offsets numbers = cells.numbers();
    ledger.enter(face, numbers, every_lane, flux, basis.face_size, courant);

    gather(used.data(), record_offsets(own, size), size, low);
    for (std::size_t i = 0; i < size; ++i)
      flux[i] -= low[i];
    shared.problem.law().take_side(face / 2, 1 - face % 2, basis.face_size, flux);
    basis.to_modes(flux, size, shared.dim - 1);
    for (std::size_t c = 0; c < shared.m; ++c)
      basis.lift(face, courant, flux + c * basis.face_size, lifted + c * basis.modes.size());
    if (shared.problem.n_coupled > 0)
      shared.couple_changes(state, numbers, every_lane, lifted, ledger);
    scatter(lifted, shared.space.dofs_per_cell(), changes.data(),
            record_offsets(numbers, shared.space.dofs_per_cell()), true);
  }
}
} // namespace ridg::internal
