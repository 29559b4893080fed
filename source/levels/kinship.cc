#include <ridg/levels/kinship.h>

#include <ridg/mesh/widen.h>

#include <algorithm>
#include <tuple>

namespace ridg::internal
{
Offsets Kinship::Group::cells(const unsigned int child) const
{
  Offsets result;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    result[lane] = families[lane]->children[child] == Mesh::no_cell
                       ? families[lane]->any_child
                       : families[lane]->children[child];
  return result;
}

unsigned int Kinship::Group::lanes_with(const unsigned int child) const
{
  unsigned int lanes = 0;
  for (unsigned int lane = 0; lane < n_filled; ++lane)
    lanes |= families[lane]->children[child] != Mesh::no_cell ? 1U << lane : 0;
  return lanes;
}

Kinship::Group Kinship::group(const std::vector<const Family *> &list, const std::size_t first)
{
  Group result{{}, static_cast<unsigned int>(std::min<std::size_t>(n_lanes, list.size() - first))};
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    result.families[lane] = list[first + std::min(lane, result.n_filled - 1)];
  return result;
}

Kinship::Kinship(Level &coarse, Level &fine, const ChildMaps &maps)
    : coarse(coarse), fine(fine), maps(maps)
{
  const Mesh &mesh = fine.mesh();
  const Index &counts = coarse.space.box().cells;
  std::vector<std::pair<std::size_t, int>> by_parent;
  by_parent.reserve(mesh.n_owned());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    const Index &position = mesh.position(cell);
    by_parent.emplace_back(flatten({position[0] / 2, position[1] / 2, position[2] / 2}, counts),
                           cell);
  }
  std::sort(by_parent.begin(), by_parent.end());

  std::vector<std::vector<double>> numbers(mesh.communicator.size());
  for (std::size_t i = 0; i < by_parent.size(); ++i)
  {
    const auto [number, cell] = by_parent[i];
    if (i == 0 || number != by_parent[i - 1].first)
    {
      const int rank = coarse.mesh().tiles->owner_of(unflatten(number, counts));
      families.push_back({{}, cell, rank, static_cast<unsigned int>(numbers[rank].size())});
      families.back().children.fill(Mesh::no_cell);
      numbers[rank].push_back(static_cast<double>(number));
    }
    const Index &position = mesh.position(cell);
    families.back()
        .children[flatten({position[0] % 2, position[1] % 2, position[2] % 2}, {2, 2, 2})] = cell;
  }
  std::sort(families.begin(), families.end(),
            [](const Family &a, const Family &b)
            { return std::tie(a.rank, a.key) < std::tie(b.rank, b.key); });
  starts.push_back(0);
  for (const std::vector<double> &list : numbers)
    starts.push_back(starts.back() + list.size());

  for (const std::vector<double> &list : mesh.communicator.trade(std::move(numbers)))
  {
    parents.emplace_back();
    for (const double number : list)
      parents.back().push_back(
          coarse.mesh().find_owned(unflatten(static_cast<std::size_t>(number), counts)));
  }
}

/// A solid cell has children that are not only among cut cells, which lie deep inside the core.
void Kinship::tell_children()
{
  std::vector<std::vector<double>> flags(parents.size());
  for (std::size_t rank = 0; rank < parents.size(); ++rank)
    for (const int cell : parents[rank])
      flags[rank].push_back(cell == Mesh::no_cell ? 1 : coarse.covered[cell]);
  flags = fine.space.communicator().trade(std::move(flags));
  for (const Family &own : families)
    for (const int cell : own.children)
      if (cell != Mesh::no_cell)
        fine.core[cell] = flags[own.rank][own.key];
  widen(fine.mesh(), fine.core, 0);
  widen(coarse.mesh(), coarse.covered, 0);
  coarse.find_active_cells();
  fine.find_active_cells();
}

void Kinship::tell_parents()
{
  std::vector<std::vector<double>> flags(parents.size());
  for (const Family &own : families)
    flags[own.rank].push_back(fine.core[own.any_child]);
  flags = fine.space.communicator().trade(std::move(flags));
  for (std::size_t rank = 0; rank < parents.size(); ++rank)
    for (std::size_t key = 0; key < parents[rank].size(); ++key)
      if (parents[rank][key] != Mesh::no_cell)
        coarse.covered[parents[rank][key]] = flags[rank][key];
  tell_children();
}
} // namespace ridg::internal
