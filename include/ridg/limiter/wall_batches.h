#pragma once

#include <ridg/equations/wall_flux.h>
#include <ridg/limiter/subcells.h>
#include <ridg/mesh/wall_cells.h>

#include <functional>

namespace ridg::internal
{
/// The WallVolumes in the cells of some SubcellGroups, one per lane. An *address* counts doubles in
/// the groups' records, up to a subcell's first variable. A *source* does so in `values`.
class WallBatches
{
public:
  /// A lane with fewer of these than the others repeats its host, with zeros.
  struct Neighbor
  {
    Offsets addresses;
    LaneVectors distance;
    LaneVectors weight;
  };
  struct Member
  {
    Offsets addresses;
    Vec is_there;
  };
  /// Where a state is needed: the centre of each member, then each port, and last the wall.
  struct Spot
  {
    LaneVectors place;
    LaneVectors face_place; ///< of the same face of a whole subcell
  };
  struct Border
  {
    std::size_t target; ///< in the groups' borders
    std::size_t source;
  };
  struct Range
  {
    std::size_t first = 0;
    std::size_t size = 0;
  };
  struct Batch
  {
    WallFacet wall; ///< its area is per volume of a subcell
    Vec size;
    Vec has_spare_neighbors;
    PerLane<std::size_t> slots; ///< of the hosts' cells
    unsigned int n_filled;
    Range neighbors;
    Range members;
    Range spots;
    Range borders;
    /// In `values`: the physical variables, their rise along each direction, and each spot's state.
    std::size_t first_value;
  };

  /// What one group takes from the volumes, and gives to them. A `place` counts doubles in one
  /// variable of the group's subcells.
  struct Ties
  {
    struct Subcell
    {
      std::size_t place;
      std::size_t state;
      std::size_t centre;
    };
    struct Face
    {
      std::size_t place;
      unsigned int face;
      std::size_t source;
      const WallVolume::Port *port;
    };

    std::vector<Subcell> members;
    std::vector<Face> ports;
    std::vector<Face> walls; ///< at the hosts, whose low face along x stands in
    /// At the outside of the rim: the members of volumes that lack one. They keep their state.
    std::vector<std::size_t> held;
    bool has_walls = false;
  };
  /// A follower that another tile keeps than its host.
  struct Straddler
  {
    unsigned int cell; ///< the one of the two that this tile keeps
    std::size_t subcell;
    double sign;        ///< 1 for the follower, and -1 for the host
    std::size_t change; ///< in doubles, among the sums
  };

  /// The cells of the groups, lane after lane.
  struct Slots
  {
    std::vector<unsigned int> cells;
    std::vector<bool> is_kept;
    /// The slot at an offset from another, or -1.
    std::function<int(std::size_t, const Index &)> beside;
  };

  /// `walls` may be null.
  WallBatches(const Subcells &subcells, const WallCells *walls);

  void select(const Slots &slots);

  bool empty() const { return !has_any; }
  /// The sums have the variables of each member, and then a vector for each batch.
  std::size_t n_sums() const { return members.size() * m + list.size() * max_dimension; }
  std::size_t first_impulse(const Batch &batch) const
  {
    return members.size() * m + (&batch - list.data()) * max_dimension;
  }
  /// Those of WallGeometry, or null for a group without a wall.
  const Vec *factors(const std::size_t group) const
  {
    return has_any && ties[group].has_walls ? &all_factors[group * walls->geometry->n_factors()]
                                            : nullptr;
  }

  const WallCells *const walls;
  std::vector<Batch> list;
  std::vector<Neighbor> neighbors;
  std::vector<Member> members;
  std::vector<Spot> spots;
  std::vector<Border> borders;
  std::vector<Ties> ties; ///< by group
  std::vector<Straddler> straddlers;
  std::vector<Vec> values;

private:
  /// A volume with all its members, and the slots around its host's cell.
  struct Placed
  {
    const WallVolume *volume;
    const WallCell *cell;
    std::size_t around;
  };

  void place_volumes(const Slots &slots, std::size_t slot);
  void hold_incomplete(const Slots &slots, std::size_t slot);
  void close_spare_lanes(std::size_t n_slots);
  void add_batch(const Slots &slots, const Placed *first, unsigned int n_filled);
  void add_lane(const Placed &own, unsigned int lane);
  void tie_lane(const Slots &slots, const Placed &own, unsigned int lane);
  int slot_of(const Placed &own, const SubcellNearby &where) const
  {
    return slots_around[own.around + where.cell];
  }
  std::size_t address(const std::size_t slot, const std::size_t subcell) const
  {
    return (slot / n_lanes * subcells.record_size + subcell) * n_lanes + slot % n_lanes;
  }

  const Subcells &subcells;
  std::size_t m;
  bool has_any = false;
  std::vector<Vec> all_factors;
  std::vector<int> slots_around;
  std::vector<Placed> placed;
  std::vector<bool> is_moved; ///< by slot and subcell
};
} // namespace ridg::internal
