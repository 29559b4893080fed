#include <ridg/integrators/patch_ledger.h>

namespace ridg::internal
{
PatchLedger::PatchLedger(const NodalBasis &basis, const std::size_t n_components)
    : basis(basis), m(n_components), n_faces(2 * basis.dim)
{
}

void PatchLedger::open(const Ledger &ledger, const Index &patch_extent, const Sides &sides,
                       const std::vector<Offsets> &cells)
{
  extent = patch_extent;
  slots.assign(ledger.watches_any() ? cells.size() * n_faces : 0, -1);
  int n_slots = 0;
  for (std::size_t i = 0; i < cells.size() && ledger.watches_any(); ++i)
  {
    unsigned int watched = 0;
    for (const std::size_t cell : cells[i])
      watched |= ledger.watched_faces(cell);
    for (unsigned int face = 0; watched >> face != 0; ++face)
      if (int &slot = slots[summed_face(i, face)]; (watched >> face & 1U) != 0 && slot < 0)
        slot = n_slots++;
  }
  const bool is_needed = n_slots > 0 || ledger.needs_entries(sides);
  records.assign(is_needed ? volume(extent) * ledger.record_size() : 0, Vec(0.0));
  nodal_sums.assign(n_slots * m * basis.face_size, Vec(0.0));
}

/// A low face within the patch is summed as the high face of the cell below.
std::size_t PatchLedger::summed_face(const std::size_t cell, const unsigned int face) const
{
  const Index place = unflatten(cell, extent);
  return face % 2 == 1 || place[face / 2] == 0
             ? cell * n_faces + face
             : flatten(place + face_offset(face), extent) * n_faces + face + 1;
}

void PatchLedger::add_at_nodes(const unsigned int face, const std::size_t cell,
                               const std::size_t component, const Vec *values, const double weight)
{
  const int slot = slots[cell * n_faces + face];
  if (slot < 0)
    return;
  Vec *const sums = &nodal_sums[(slot * m + component) * basis.face_size];
  for (std::size_t i = 0; i < basis.face_size; ++i)
    sums[i] += weight * values[i];
}

void PatchLedger::add(const unsigned int entry, const std::size_t first, const std::size_t count,
                      const Vec *values, const double weight, Vec *scratch)
{
  const bool is_face = entry < n_faces;
  for (std::size_t cell = 0; cell < count && is_face && !nodal_sums.empty(); ++cell)
    for (std::size_t c = 0; c < m && slots[(first + cell) * n_faces + entry] >= 0; ++c)
      add_at_nodes(entry, first + cell, c, values + (c * count + cell) * basis.face_size, weight);

  const Vec *means = values;
  std::size_t size = m * count * (is_face ? basis.face_size : basis.cell_size);
  for (unsigned int axes = is_face ? basis.dim - 1 : basis.dim; axes > 0; --axes, size /= basis.n)
  {
    basis.axes[0].contract(basis.rule.weights.data(), means, scratch, size);
    means = scratch;
  }
  // Locals, since a store of a vector may alias any member.
  const std::size_t n_components = m;
  const std::size_t record_size = (n_faces + 1) * n_components;
  Vec *const sums = &records[first * record_size + entry * n_components];
  for (std::size_t cell = 0; cell < count; ++cell)
    for (std::size_t c = 0; c < n_components; ++c)
      sums[cell * record_size + c] += weight * means[c * count + cell];
}

void PatchLedger::copy_to_low_faces()
{
  for_each_index(extent,
                 [&](const Index &place)
                 {
                   for (unsigned int k = 0; k < basis.dim; ++k)
                   {
                     if (place[k] == 0)
                       continue;
                     const std::size_t own = flatten(place, extent);
                     const std::size_t below = flatten(place + face_offset(2 * k), extent);
                     copy_vectors(&records[(below * (n_faces + 1) + 2 * k + 1) * m], m,
                                  &records[(own * (n_faces + 1) + 2 * k) * m]);
                   }
                 });
}

void PatchLedger::store(const std::vector<Offsets> &cells, const std::vector<unsigned int> &lanes,
                        Ledger &ledger)
{
  if (!is_open())
    return;
  copy_to_low_faces();
  const std::size_t size = ledger.record_size();
  for (std::size_t i = 0; i < cells.size(); ++i)
  {
    const unsigned int kept = lanes.empty() ? every_lane : lanes[i];
    if (ledger.has_entries())
      scatter(&records[i * size], size, ledger.data(), record_offsets(cells[i], size), false, kept);
    for (unsigned int face = 0; face < n_faces && !nodal_sums.empty(); ++face)
      if (const int slot = slots[summed_face(i, face)]; slot >= 0)
        ledger.enter_transfers(face, cells[i], kept, &nodal_sums[slot * m * basis.face_size],
                               basis.face_size, 1);
  }
}
} // namespace ridg::internal
