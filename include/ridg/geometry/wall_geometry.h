#pragma once

#include <ridg/geometry/wall_volume.h>

namespace ridg::internal
{
/// A cell that a solid cuts, or that has a subcell of a WallVolume.
struct WallCell
{
  struct Follower
  {
    std::uint16_t subcell;
    SubcellNearby host;
  };
  /// A solid subcell repeats the nearest one with fluid, so that its state is admissible.
  struct Filling
  {
    std::uint16_t subcell;
    std::uint16_t source;
  };
  enum class Kind : std::uint8_t
  {
    plain,
    member,
    solid
  };

  Index position;
  std::size_t first_factor = 0; ///< in WallGeometry::factors
  double fluid_share = 0;       ///< the mean of its weights
  std::vector<Kind> kinds;      ///< by subcell
  /// By subcell: where its state belongs, in the unit cell or just beyond.
  std::vector<Coordinates> places;
  std::vector<WallVolume> volumes; ///< those whose host it has
  std::vector<Follower> followers;
  std::vector<Filling> fillings;
  /// By direction: the open share of each plane between its subcells, from face to face.
  std::array<std::vector<double>, max_dimension> open_shares;
  CellShape shape; ///< empty if it is not cut
};

/// A solid's true walls, on the subcells of the limiter. Every rank finds all of it, so that it
/// does not depend on the partition.
class WallGeometry
{
public:
  /// A cell has `side` subcells per direction.
  WallGeometry(const Box &box, const Field &solid, unsigned int degree, int side);

  /// Null for a cell without a wall.
  const WallCell *find(const Index &position) const;
  /// Whether all of a cell is. Nothing if its centre tells.
  std::optional<bool> is_solid(const Index &position) const;

  // A cell's factors have these parts, each ordered like the subcells.

  /// They come first: the volume that each subcell's state stands for. A follower has none.
  const double *weights(const WallCell &cell) const { return &factors[cell.first_factor]; }
  /// The same with 1 for a solid subcell, whose state so stays.
  std::size_t first_kept_share() const { return count; }
  /// The apertures of the faces across k within the cell.
  std::size_t first_inner_aperture(const unsigned int k) const
  {
    return 2 * count + k * (count - n_lines);
  }
  std::size_t first_face_aperture(const unsigned int face) const
  {
    return first_inner_aperture(box.dim) + face * n_lines;
  }
  std::size_t n_factors() const { return first_face_aperture(2 * box.dim); }
  const double *apertures(const WallCell &cell, const unsigned int face) const
  {
    return &factors[cell.first_factor + first_face_aperture(face)];
  }

  /// Of the plane across k at a place in the unit cell. It is linear within each subcell.
  double open_share(const WallCell &cell, unsigned int k, double place) const;

  const Box box;
  const int side;
  const std::size_t count;               ///< subcells per cell
  const std::size_t n_lines;             ///< of those along a direction
  std::map<std::size_t, WallCell> cells; ///< by global number
  std::vector<double> factors;           ///< it starts with those of a cell without a wall
  std::vector<Index> unresolved;         ///< cells with a feature that is too fine for them

private:
  WallCell &add_cell(const WallPieces &pieces, const Index &position);
  void add_volume(const WallPieces &pieces, const WallMerging &merging,
                  const WallMerging::Group &group);
  double &aperture(const WallCell &cell, const Index &place, unsigned int face);
  void fill_solids(WallCell &cell) const;

  std::map<std::size_t, bool> whole_cells;
};
} // namespace ridg::internal
