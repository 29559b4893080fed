#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/block_product.h>

namespace ridg::internal
{
/// Gauss quadrature on one cell at a time, with the points across the SIMD lanes. It has two points
/// more than a mass matrix needs, so that it also resolves the error.
class CellSampler
{
public:
  explicit CellSampler(const Space &space);

  /// Vectors per component. Spare lanes repeat the last point, with weight zero.
  unsigned int count() const { return point_weights.size(); }
  const Vec *weights() const { return point_weights.data(); }

  /// Writes the fields x, y, z and t.
  void locate(unsigned int cell, double time, Vec *position) const;

  void evaluate(const State &state, unsigned int cell, Vec *values) const;
  void project(const Vec *values, unsigned int cell, State &state) const;

private:
  Space space;
  std::vector<Vec> point_weights;
  std::vector<Vec> unit_points;
  BlockProduct evaluation;
  BlockProduct projection;
  std::vector<std::uint32_t> components;
};
} // namespace ridg::internal
