#pragma once

#include <ridg/geometry/partition.h>

namespace ridg::internal
{
/// A point, a segment, a triangle or a tetrahedron that lies on one side of each level set.
struct Simplex
{
  /// Its length, area or volume.
  double measure() const;

  unsigned int dim;
  std::array<Coordinates, max_dimension + 1> corners;
  SideBits sides;
};

/// The unit cube in simplices, with the level sets taken as linear on each of its dim! usual ones.
struct SimplexCut
{
  struct Facet
  {
    Simplex shape; ///< with the sides of its negative one
    unsigned int level;
    Coordinates normal;
  };

  /// If it `follows_curves`, the corners lie on the true surfaces. The normal of a chord is then
  /// right to second order.
  SimplexCut(unsigned int dim, const std::vector<CellPolynomial> &levels,
             bool follows_curves = false);

  /// With `n_points` Gauss points per direction of each simplex.
  Partition rules(unsigned int n_points) const;

  std::vector<Simplex> bodies;
  std::vector<Facet> facets;
};
} // namespace ridg::internal
