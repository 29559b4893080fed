#pragma once

#include <ridg/mesh/materials.h>

namespace ridg::internal
{
/// A point source's share in one cell. It is spread over a box of cells around the point, which
/// ends at boundaries, solids, interfaces and absorbing layers.
struct PointShare
{
  std::size_t source;
  int cell;
  bool is_central; ///< whether the cell holds the point
  Matrix modes;    ///< a row: what a rate of 1 adds to their rates
  Matrix to_rates; ///< of the variables, from the amplitudes
};

/// For the owned cells. Collective.
std::vector<PointShare> point_shares(const Space &space, const Problem &problem,
                                     const Materials &materials);
} // namespace ridg::internal
