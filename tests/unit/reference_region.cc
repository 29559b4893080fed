#include "reference_region.h"

#include <algorithm>

namespace ridg::internal::plain
{
std::vector<Region> Region::all(const Box &box, const int tile_size, const Rim rim)
{
  Index n_tiles{1, 1, 1};
  for (unsigned int k = 0; k < box.dim; ++k)
    n_tiles[k] = (box.cells[k] + tile_size - 1) / tile_size;

  std::vector<Region> regions(volume(n_tiles));
  for (std::size_t i = 0; i < regions.size(); ++i)
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      Region &region = regions[i];
      const int tile = unflatten(i, n_tiles)[k];
      region.tile_first[k] = tile * box.cells[k] / n_tiles[k];
      region.tile_extent[k] = (tile + 1) * box.cells[k] / n_tiles[k] - region.tile_first[k];
      region.wraps[k] = rim == Rim::wrapping && box.is_periodic(k) && n_tiles[k] == 1;
      const bool has_rim = rim != Rim::none && !region.wraps[k];
      region.boundaries[2 * k] = has_rim && !box.is_periodic(k) && tile == 0;
      region.boundaries[2 * k + 1] = has_rim && !box.is_periodic(k) && tile + 1 == n_tiles[k];
      const int below = has_rim && !region.boundaries[2 * k] ? 1 : 0;
      const int above = has_rim && !region.boundaries[2 * k + 1] ? 1 : 0;
      region.first[k] = region.tile_first[k] - below;
      region.extent[k] = below + region.tile_extent[k] + above;
    }
  return regions;
}

Region Region::whole(const Box &box)
{
  return all(box, *std::max_element(box.cells.begin(), box.cells.end()), Rim::wrapping).front();
}

bool Region::is_in_tile(const std::size_t cell) const
{
  return is_within(first + unflatten(cell, extent) - tile_first, tile_extent);
}

std::size_t Region::in_mesh(const Mesh &mesh, const std::size_t cell) const
{
  Index position = first + unflatten(cell, extent);
  for (unsigned int k = 0; k < max_dimension; ++k)
    position[k] = (position[k] + mesh.box.cells[k]) % mesh.box.cells[k];
  return mesh.find_owned(position);
}

std::optional<std::size_t> Region::neighbor(const std::size_t cell, const unsigned int face) const
{
  const unsigned int k = face / 2;
  Index place = unflatten(cell, extent) + face_offset(face);
  if (wraps[k])
    place[k] = (place[k] + extent[k]) % extent[k];
  return is_within(place, extent) ? std::optional(flatten(place, extent)) : std::nullopt;
}

Values Region::outer_flux(const ReferenceLaw &law, const Values &inside,
                          const unsigned int face) const
{
  if (!boundaries[face])
    return law.flux(inside, face / 2);
  const Values outside = law.beyond(inside, face);
  return face % 2 == 0 ? law.face_flux(outside, inside, face / 2)
                       : law.face_flux(inside, outside, face / 2);
}

CellFluxes Region::fluxes(const ReferenceLaw &law, const std::vector<CellValues> &values,
                          const std::size_t cell) const
{
  const CellValues &own = values[cell];
  CellFluxes result{std::vector<Samples>(own.faces.size() / 2),
                    std::vector<Samples>(own.faces.size())};
  for (unsigned int k = 0; k < result.inside.size(); ++k)
    for (const Values &state : own.inside)
      result.inside[k].push_back(law.flux(state, k));
  for (unsigned int face = 0; face < result.faces.size(); ++face)
  {
    const unsigned int k = face / 2;
    const std::optional<std::size_t> other = neighbor(cell, face);
    for (std::size_t q = 0; q < own.faces[face].size(); ++q)
      result.faces[face].push_back(
          other ? law.face_flux(values[face % 2 == 0 ? *other : cell].faces[2 * k + 1][q],
                                values[face % 2 == 0 ? cell : *other].faces[2 * k][q], k)
                : outer_flux(law, own.faces[face][q], face));
  }
  return result;
}
} // namespace ridg::internal::plain
