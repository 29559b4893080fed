#pragma once

#include <ridg/geometry/cell_polynomial.h>

#include <algorithm>
#include <cstdint>
#include <map>

namespace ridg::internal
{
/// Bit i is set where level set i is negative.
using SideBits = std::uint32_t;
constexpr std::size_t most_level_sets = 20;

struct PointRule
{
  double sum() const;
  void append(const PointRule &other);

  std::vector<Coordinates> points;
  std::vector<double> weights;
  std::vector<Coordinates> normals; ///< on a surface, towards its positive side
};

/// Undoes CellPolynomial::on_plane() for a point.
inline Coordinates off_plane(Coordinates point, const unsigned int k, const double place)
{
  std::rotate(point.begin() + k, point.end() - 1, point.end());
  point[k] = place;
  return point;
}

/// Quadrature on what some level sets cut the unit cube into.
struct Partition
{
  std::map<SideBits, PointRule> parts;
  /// By the part on their negative side, and the number of their level set.
  std::map<std::pair<SideBits, unsigned int>, PointRule> sheets;
  bool is_doubtful = false; ///< whether a level set has a feature that is too fine to follow
};

/// With `n_points` Gauss points along each line. It is of high order but around the lines where
/// curved surfaces meet, which it encloses in small boxes.
Partition partition_cube(unsigned int dim, const std::vector<CellPolynomial> &levels,
                         unsigned int n_points);
} // namespace ridg::internal
