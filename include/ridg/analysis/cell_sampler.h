#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/block_product.h>

namespace ridg::internal
{
/// A quadrature on one cell at a time, with the points across the SIMD lanes.
class CellQuadrature
{
public:
  /// The product of a rule on [0, 1].
  CellQuadrature(const Space &space, const std::vector<double> &points,
                 const std::vector<double> &weights);

  /// Vectors per component. Spare lanes repeat the last point, with weight zero.
  unsigned int count() const { return point_weights.size(); }
  const Vec *weights() const { return point_weights.data(); }

  /// Writes the fields x, y, z and t.
  void locate(unsigned int cell, double time, Vec *position) const;

protected:
  Space space;
  std::size_t n_points;
  std::vector<Vec> point_weights;
  std::vector<Vec> unit_points;
};

/// The centres of a cell's subcells.
class SubcellSampler : public CellQuadrature
{
public:
  explicit SubcellSampler(const Space &space);
  void evaluate(const double *record, Vec *values) const;
};

/// Gauss points: two more than a mass matrix needs, so that they also resolve the error.
class CellSampler : public CellQuadrature
{
public:
  explicit CellSampler(const Space &space);

  void evaluate(const State &state, unsigned int cell, Vec *values) const;
  void project(const Vec *values, unsigned int cell, State &state) const;

private:
  BlockProduct evaluation;
  BlockProduct projection;
  std::vector<std::uint32_t> components;
};
} // namespace ridg::internal
