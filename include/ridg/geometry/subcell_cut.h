#pragma once

#include <ridg/geometry/simplex_cut.h>

#include <functional>

namespace ridg::internal
{
/// The fluid in one subcell. Sizes are shares of the subcell or of its faces, and places count from
/// its centre, in subcells.
struct SubcellPiece
{
  /// A whole subcell.
  static SubcellPiece whole(unsigned int dim);
  bool is_empty() const { return apertures == decltype(apertures){}; }

  double volume = 0;
  Coordinates centroid{};
  std::array<double, max_faces> apertures{};
  std::array<Coordinates, max_faces> face_centroids{};
  double wall_area = 0;
  Coordinates wall_centroid{};
  bool is_split = false; ///< see SubcellCut
};

/// Cuts one of a cell's subcells into simplices, which is of second order. A subcell has one state,
/// and so where a thin solid splits it, only the largest part counts as fluid.
struct SubcellCut
{
  SubcellCut(unsigned int dim, const std::vector<CellPolynomial> &levels, int side,
             const Index &place, const std::function<bool(SideBits)> &is_solid);

  SubcellPiece piece() const;

  unsigned int dim;
  bool is_whole = false;
  bool is_split = false;
  /// In the unit cube of the subcell. Both are empty if it is all fluid or all solid.
  std::vector<Simplex> bodies;
  std::vector<Simplex> walls;
};
} // namespace ridg::internal
