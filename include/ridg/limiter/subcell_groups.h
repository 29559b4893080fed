#pragma once

#include <ridg/limiter/wall_batches.h>
#include <ridg/mesh/tiling.h>

#include <vector>

namespace ridg::internal
{
/// Cells that are advanced on subcells, one per lane.
struct SubcellGroup
{
  /// Some lanes of the neighbours across a face, which one unaligned load brings.
  struct Piece
  {
    std::ptrdiff_t offset; ///< in doubles
    Mask lanes;
  };
  struct Face
  {
    std::vector<Piece> pieces;
    Mask is_boundary = no_lanes();
    Mask is_solid = no_lanes();
    Vec damping = 0.0; ///< ShockGuard's weight, in the present sub-step
  };

  Patch subcells; ///< in Subcells::fine_box
  Offsets cells{};
  unsigned int kept_lanes = 0; ///< a bit for each cell whose result counts
  std::array<Face, max_faces> faces;

  Mask is_first_order = no_lanes(); ///< in the present sub-step
  Mask has_failed = no_lanes();
  double wave_rate = 0; ///< the largest sum over directions of |speed| / dx
};

/// The troubled cells of one tile and those that touch them, in groups, with their arrays.
/// Values on the faces of a cell are ordered by face, component and subcell.
class SubcellGroups
{
public:
  /// All that a sub-step changes. There are two, so that one that fails can be taken again.
  struct Level
  {
    std::vector<Vec> records;
    std::vector<Vec> borders; ///< the physical variables next to each face
    /// The sum of dt / dx times the flux on each face, and then that of dt times the mean source.
    std::vector<Vec> transfers;
    std::vector<Vec> wall_sums; ///< see WallOperator::merge()
  };

  SubcellGroups(const Subcells &subcells, const Space &space, const Tiling &tiling);

  void select(const Tile &tile, const CellFlags &troubled);

  Vec *record(Level &level, const std::size_t group) const
  {
    return &level.records[group * subcells.record_size];
  }
  Vec *transfers(Level &level, const std::size_t group) const
  {
    return &level.transfers[group * transfer_size];
  }
  /// In an array on the faces, which has a spare vector at each end for unaligned loads.
  Vec *on_face(std::vector<Vec> &array, const std::size_t group, const unsigned int face) const
  {
    return &array[1 + (group * 2 * mesh.box.dim + face) * face_size];
  }
  /// What the neighbours have on the other side of a face. Where there is none, it is the cell's
  /// own.
  void read_beyond(std::vector<Vec> &array, std::size_t group, unsigned int face,
                   Vec *result) const;

  std::vector<SubcellGroup> list;
  WallBatches walls;
  Level now;
  Level next;
  /// The conserved variables inside each face, in the middle of the sub-step.
  std::vector<Vec> face_states;
  /// Where there may be a vacuum: what sources would take of the first variable in this sub-step,
  /// by group and subcell. SubcellRules::finish() takes it.
  std::vector<Vec> demands;
  const std::size_t face_size;
  const std::size_t transfer_size;

private:
  void link(const Tile &tile, std::size_t slot);
  void select_walls(const Tile &tile);
  /// Of a place in the region. A tile that spans a periodic direction has no rim there.
  Index wrapped(const Tile &tile, Index place) const;
  int &slot_at(const Tile &tile, const Index &place)
  {
    return slots[flatten(place + tiling.rim, tile.extent + tiling.rim + tiling.rim)];
  }

  const Subcells &subcells;
  const Mesh &mesh;
  const Tiling &tiling;
  std::vector<int> slots;    ///< by place in the region
  std::vector<Index> places; ///< by slot
};
} // namespace ridg::internal
