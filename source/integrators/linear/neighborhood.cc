#include <ridg/integrators/linear/neighborhood.h>

#include <ridg/mesh/pole_cells.h>

#include <algorithm>

namespace ridg::internal
{
Neighborhood::Neighborhood(const LinearSetup &setup)
    : pattern(setup.space.dim()), sources(pattern.occupants.size()), setup(setup),
      centre(cube(setup.space.dim(), 2) - Index{1, 1, 1})
{
  for (const Symmetry &symmetry : setup.symmetries)
    for (const Occupant reflector : setup.medium->reflectors)
      if (symmetry.is_mirror())
        signs_by_bit[2 * symmetry.axes[0] + (reflector == occupant::wall ? 0 : 1)] =
            signs_behind(*setup.medium, symmetry, reflector);
}

/// Most regions have all their cells, and those follow from one direction after the other.
bool Neighborhood::find_whole(const int cell)
{
  const std::size_t middle = sources.size() / 2;
  sources[middle] = {cell};
  for (std::size_t k = 0, stride = 1; stride < sources.size(); ++k, stride *= 3)
    for (std::size_t i = middle - stride / 2; i <= middle + stride / 2; ++i)
      for (const unsigned int side : {0, 1})
        if ((sources[side == 0 ? i - stride : i + stride] = {setup.mesh().neighbor(sources[i].cell,
                                                                                   2 * k + side)})
                .cell == Mesh::no_cell)
          return false;
  for (std::size_t i = 0; i < sources.size(); ++i)
    pattern.occupants[i] = setup.material(sources[i].cell);
  return true;
}

void Neighborhood::explore(const Index &place, const int cell)
{
  pattern.occupants[flatten(place, pattern.extent)] = setup.material(cell);
  sources[flatten(place, pattern.extent)] = {cell};
  for (unsigned int face = 0; face < 2 * setup.space.dim(); ++face)
  {
    const Index next = place + face_offset(face);
    if (pattern.at(next) != occupant::unseen)
      continue;
    if (const Occupant beyond = setup.beyond(cell, face); beyond >= 0)
      explore(next, setup.mesh().neighbor(cell, face));
    else if (beyond == occupant::cut) // What this spoils is padding, and a mirror needs no stencil
                                      // of its own.
      pattern.occupants[flatten(next, pattern.extent)] =
          setup.problem.wave_form ? occupant::wall : occupant::open;
    else if ((pattern.occupants[flatten(next, pattern.extent)] = beyond) == occupant::inflow)
      sources[flatten(next, pattern.extent)] = {cell, static_cast<int>(face)};
  }
}

void Neighborhood::mirror(const unsigned int face)
{
  const unsigned int k = face / 2;
  const int layer = face % 2 == 0 ? 0 : 2;
  const Occupant kind = pattern.at(with(centre, k, layer));
  const unsigned int bit = 2 * k + (kind == occupant::wall ? 0 : 1);
  if ((kind != occupant::wall && kind != occupant::free_surface) || signs_by_bit[bit].empty())
    return;
  bool is_plane = true;
  for_each_index(with(pattern.extent, k, 1),
                 [&](const Index &place)
                 {
                   const Occupant behind = pattern.at(with(place, k, layer));
                   is_plane = is_plane &&
                              (pattern.at(with(place, k, 1)) >= 0 ? behind == kind : behind < 0);
                 });
  if (!is_plane)
    return;
  for_each_index(with(pattern.extent, k, 1),
                 [&](const Index &place)
                 {
                   const std::size_t original = flatten(with(place, k, 1), pattern.extent);
                   const std::size_t image = flatten(with(place, k, layer), pattern.extent);
                   pattern.occupants[image] = pattern.occupants[original];
                   sources[image] = sources[original];
                   sources[image].mirrors |= 1U << bit;
                 });
}

void Neighborhood::look_at(const int cell)
{
  if (find_whole(cell))
    return;
  std::fill(pattern.occupants.begin(), pattern.occupants.end(), occupant::unseen);
  std::fill(sources.begin(), sources.end(), Source());
  explore(centre, cell);
  for (unsigned int face = 0; face < 2 * setup.space.dim(); ++face)
    mirror(face);
}

std::vector<double> Neighborhood::signs(const unsigned int mirrors, const bool has_poles) const
{
  const Modes &modes = setup.space.modes;
  std::vector<double> result(setup.dofs + (has_poles ? setup.space.poles->size : 0), 1.0);
  const auto variable = [&](const std::size_t i)
  { return has_poles ? setup.with_poles->medium.original(i / modes.size()) : i / modes.size(); };
  for (unsigned int bit = 0; bit < max_faces; ++bit)
    if ((mirrors >> bit & 1U) != 0)
      for (std::size_t i = 0; i < result.size(); ++i)
        result[i] *= signs_by_bit[bit][variable(i)] *
                     (modes.list[i % modes.size()][bit / 2] % 2 == 0 ? 1 : -1);
  return result;
}
} // namespace ridg::internal
