#include <ridg/mesh/mesh.h>

#include <algorithm>

namespace ridg::internal
{
Mesh::Mesh(std::shared_ptr<const TileSet> given, MPI_Comm handle,
           const std::function<bool(const Index &)> &is_solid)
    : box(given->box), tiles(std::move(given)), communicator(handle)
{
  std::vector<std::size_t> numbers;
  for (std::size_t tile = 0; tile < tiles->numbers.size(); ++tile)
    if (tiles->owners[tile] == communicator.rank())
      for_each_index(tiles->extent(tile),
                     [&, first = tiles->first_cell(tile)](const Index &place)
                     {
                       if (!is_solid || !is_solid(first + place))
                         numbers.push_back(flatten(first + place, box.cells));
                     });
  std::sort(numbers.begin(), numbers.end());
  positions.reserve(numbers.size());
  for (const std::size_t number : numbers)
    positions.push_back(unflatten(number, box.cells));
  owned_count = positions.size();
  global_count = static_cast<std::size_t>(communicator.sum(owned_count));
  if (communicator.size() > 1)
    add_ghosts(is_solid);
  link_by_position();
}

void Mesh::add_ghosts(const std::function<bool(const Index &)> &is_solid)
{
  const Index rim = cube(box.dim, 2) - Index{1, 1, 1};
  const auto touches_owned = [&](const Index &position)
  {
    bool is_found = false;
    for_each_index(cube(box.dim, 3),
                   [&](const Index &offset)
                   {
                     const Index other = box.wrapped(position + offset - rim);
                     is_found =
                         is_found || (is_within(other, box.cells) && find_owned(other) != no_cell);
                   });
    return is_found;
  };
  std::vector<std::size_t> numbers;
  for (std::size_t tile = 0; tile < tiles->numbers.size(); ++tile)
  {
    if (tiles->owners[tile] != communicator.rank())
      continue;
    const Index first = tiles->first_cell(tile);
    const Index extent = tiles->extent(tile);
    for_each_index(extent + rim + rim,
                   [&](const Index &entry)
                   {
                     const Index position = box.wrapped(first + entry - rim);
                     if (is_within(entry - rim, extent) || !is_within(position, box.cells))
                       return;
                     if (const int owner = tiles->owner_of(position);
                         owner >= 0 && owner != communicator.rank() &&
                         (!is_solid || (!is_solid(position) && touches_owned(position))))
                       numbers.push_back(flatten(position, box.cells));
                   });
  }
  std::sort(numbers.begin(), numbers.end());
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  for (const std::size_t number : numbers)
  {
    positions.push_back(unflatten(number, box.cells));
    ghost_owners.push_back(tiles->owner_of(positions.back()));
  }
}

void Mesh::link_by_position()
{
  const std::size_t n_faces = std::size_t{2} * box.dim;
  neighbors.assign(positions.size() * n_faces, no_cell);
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    int above = no_cell;
    for (unsigned int cell = 0; cell < n_local(); ++cell)
    {
      if (box.is_boundary(positions[cell], 2 * k + 1))
        continue;
      // Mostly it follows that of the cell before.
      const Index position = box.wrapped(positions[cell] + face_offset(2 * k + 1));
      above = above + 1 < static_cast<int>(n_local()) && positions[above + 1] == position
                  ? above + 1
                  : find(position);
      neighbors[cell * n_faces + 2 * k + 1] = above;
      if (above != no_cell)
        neighbors[above * n_faces + 2 * k] = static_cast<int>(cell);
    }
  }
}
} // namespace ridg::internal
