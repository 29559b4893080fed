#pragma once

#include <ridg/geometry/wall_merging.h>

namespace ridg::internal
{
/// A subcell in a given cell, or in one that touches it.
struct SubcellNearby
{
  static constexpr std::size_t n_cells = power(3, max_dimension);
  static constexpr std::uint16_t same_cell = n_cells / 2;

  /// Nothing if it is farther from the cell.
  static std::optional<SubcellNearby> find(const WallPieces &pieces, const Index &cell,
                                           const Index &subcell);
  static Index offset(const std::size_t cell)
  {
    return unflatten(cell, {3, 3, 3}) - Index{1, 1, 1};
  }

  std::uint16_t cell;
  std::uint16_t subcell;
};

/// A finite volume at a wall: subcells that are cut or merged, and have one state. The first of
/// them is its *host*, and the others *follow* it. Sizes are in subcells, and places count from the
/// centroid.
struct WallVolume
{
  struct Member
  {
    SubcellNearby where;
    Coordinates centre; ///< zero unless a whole subcell beside it takes a slope from there
  };
  /// An open face.
  struct Port
  {
    SubcellNearby where;
    unsigned int face;
    Coordinates place;
    Coordinates opening; ///< the same, from the subcell's centre
  };
  /// The least-squares gradient is the sum of the weights times the differences from the own state.
  struct Neighbor
  {
    SubcellNearby where;
    std::array<float, max_dimension> distance;
    std::array<float, max_dimension> weight;
  };

  WallVolume(const WallPieces &pieces, const WallMerging &merging, const WallMerging::Group &group);

  double size;
  Coordinates centroid; ///< from the lower corner of the host's cell
  /// The wall's outward normal times its area. It closes the open faces exactly, so that a constant
  /// state stays.
  Coordinates wall{};
  Coordinates wall_place{};
  std::vector<Member> members;
  std::vector<Port> ports;
  std::vector<Neighbor> neighbors;

private:
  void add_faces(const WallPieces &pieces, const WallMerging &merging,
                 const WallMerging::Group &group, bool closes_outer_faces);
  void add_neighbors(const WallPieces &pieces, const WallMerging &merging,
                     const WallMerging::Group &group);
};

/// For least squares: inverts the sum of d d^T over some distances d, in subcells. Directions in
/// which they hardly spread get no slope.
Matrix invert_spread(const Matrix &spread);
} // namespace ridg::internal
