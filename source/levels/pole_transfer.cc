#include <ridg/levels/pole_transfer.h>

#include <ridg/mesh/pole_cells.h>

namespace ridg::internal
{
namespace
{
/// As if the memories were the variables.
Space memory_space(const Level &level)
{
  return {level.space.mesh, level.space.modes, level.setup.problem.wave_form->n_memories()};
}

/// Null for a cell without one.
double *memory_of(Level &level, const int cell)
{
  return cell == Mesh::no_cell || !has_memory(level.space, cell)
             ? nullptr
             : &level.state[level.space.poles->start(level.space.poles->of_cells[cell])];
}

/// Null stands for zeros.
void set_lane(const double *values, const unsigned int lane, std::vector<Vec> &vectors)
{
  for (std::size_t i = 0; i < vectors.size(); ++i)
    as_doubles(&vectors[i])[lane] = values != nullptr ? values[i] : 0;
}

void get_lane(const std::vector<Vec> &vectors, const unsigned int lane, double *values)
{
  for (std::size_t i = 0; i < vectors.size() && values != nullptr; ++i)
    values[i] = as_doubles(&vectors[i])[lane];
}
} // namespace

void prolong_memory(const Kinship &kinship, const CellFlags *old_core)
{
  Level &coarse = kinship.coarse;
  if (!coarse.space.poles)
    return;
  const Space space = memory_space(coarse);
  Parcels parcels(space, 0);
  for (std::size_t rank = 0; rank < kinship.parents.size(); ++rank)
    for (std::size_t key = 0; key < kinship.parents[rank].size(); ++key)
      if (const int cell = kinship.parents[rank][key];
          memory_of(coarse, cell) != nullptr && (old_core != nullptr || coarse.covered[cell] == 0))
        parcels.add(static_cast<int>(rank), {key, memory_of(coarse, cell), nullptr, nullptr});
  parcels.deliver();

  std::vector<std::pair<const Kinship::Family *, const double *>> wanted;
  parcels.for_each(
      [&](const int rank, const Parcel &parcel)
      {
        if (const Kinship::Family &family = kinship.family(rank, parcel.key);
            old_core == nullptr || (*old_core)[family.any_child] == 0)
          wanted.emplace_back(&family, parcel.polynomial);
      });
  const ChildMaps maps = kinship.maps.resized(space.n_components);
  std::vector<Vec> parent(space.dofs_per_cell(), Vec(0.0));
  std::vector<Vec> own(parent);
  for (std::size_t first = 0; first < wanted.size(); first += n_lanes)
  {
    const std::size_t count = std::min<std::size_t>(n_lanes, wanted.size() - first);
    for (unsigned int lane = 0; lane < count; ++lane)
      set_lane(wanted[first + lane].second, lane, parent);
    for (unsigned int child = 0; child < maps.n_children; ++child)
    {
      maps.to_child(child, parent.data(), own.data());
      for (unsigned int lane = 0; lane < count; ++lane)
        get_lane(own, lane, memory_of(kinship.fine, wanted[first + lane].first->children[child]));
    }
  }
}

void restrict_memory(const Kinship &kinship)
{
  Level &fine = kinship.fine;
  if (!fine.space.poles)
    return;
  std::vector<const Kinship::Family *> families;
  for (const Kinship::Family &family : kinship.families)
    if (fine.core[family.any_child] > 0 &&
        std::any_of(family.children.begin(), family.children.end(),
                    [&](const int cell) { return memory_of(fine, cell) != nullptr; }))
      families.push_back(&family);
  const Space space = memory_space(fine);
  const ChildMaps maps = kinship.maps.resized(space.n_components);
  Parcels parcels(space, 0);
  std::vector<Vec> own(space.dofs_per_cell());
  std::vector<double> values(own.size());
  for (std::size_t first = 0; first < families.size(); first += n_lanes)
  {
    const Kinship::Group group = Kinship::group(families, first);
    std::vector<Vec> sum(own.size(), Vec(0.0));
    for (unsigned int child = 0; child < maps.n_children; ++child)
    {
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        set_lane(memory_of(fine, group.families[lane]->children[child]), lane, own);
      maps.add_to_parent(child, Vec(1.0), own.data(), sum.data());
    }
    for (unsigned int lane = 0; lane < group.n_filled; ++lane)
    {
      get_lane(sum, lane, values.data());
      parcels.add(group.families[lane]->rank,
                  {group.families[lane]->key, values.data(), nullptr, nullptr});
    }
  }
  parcels.deliver();
  parcels.for_each(
      [&](const int rank, const Parcel &parcel)
      {
        if (double *const memory = memory_of(kinship.coarse, kinship.parents[rank][parcel.key]))
          std::copy_n(parcel.polynomial, values.size(), memory);
      });
}
} // namespace ridg::internal
