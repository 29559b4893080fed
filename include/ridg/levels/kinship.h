#pragma once

#include <ridg/levels/child_maps.h>
#include <ridg/levels/level.h>

namespace ridg::internal
{
/// Which cells of a level are the children of which on the next coarser one, across ranks. Two
/// ranks know a family by its key: its place among those that they share. All calls are collective.
class Kinship
{
public:
  /// The children of one cell. A rank has all or none of them.
  struct Family
  {
    std::array<int, power(2, max_dimension)> children; ///< Mesh::no_cell for a solid one
    int any_child;
    int rank; ///< of the parent
    unsigned int key;
  };
  /// A family per lane. Spare lanes repeat the last.
  struct Group
  {
    /// With any child in place of a missing one.
    Offsets cells(unsigned int child) const;
    /// A bit for each lane that is not spare and has this child.
    unsigned int lanes_with(unsigned int child) const;

    PerLane<const Family *> families;
    unsigned int n_filled;
  };

  Kinship(Level &coarse, Level &fine, const ChildMaps &maps);

  /// Sets the fine level's core from the covered cells of the coarse one, or the reverse.
  void tell_children();
  void tell_parents();

  const Family &family(const int rank, const std::size_t key) const
  {
    return families[starts[rank] + key];
  }
  static Group group(const std::vector<const Family *> &list, std::size_t first);

  Level &coarse;
  Level &fine;
  const ChildMaps &maps;
  std::vector<Family> families; ///< of this rank's fine cells
  /// By the rank of the children and the key: this rank's coarse cell, or Mesh::no_cell for a solid
  /// one.
  std::vector<std::vector<int>> parents;

private:
  std::vector<std::size_t> starts; ///< of each rank's families
};
} // namespace ridg::internal
