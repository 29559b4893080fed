#pragma once

#include <ridg/numerics/multi_index.h>

#include <vector>

namespace ridg::internal
{
/// The grid of `line` in each direction of the unit cell but k, where it lies at `place`.
inline std::vector<Coordinates> plane_points(const unsigned int dim, const unsigned int k,
                                             const double place, const std::vector<double> &line)
{
  std::vector<Coordinates> points;
  for_each_index(with(cube(dim, line.size()), k, 1),
                 [&](const Index &node)
                 {
                   Coordinates &point = points.emplace_back();
                   for (unsigned int j = 0; j < dim; ++j)
                     point[j] = j == k ? place : line[node[j]];
                 });
  return points;
}
} // namespace ridg::internal
