#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// Flags the local cells in which the distributed source may act during the run. Collective.
CellFlags source_support(const Space &space, const Problem &problem);

/// Whether that source is smooth and resolved, so that a cell can continue it into its neighbours.
/// Collective.
bool is_source_smooth(const Space &space, const Problem &problem, const CellFlags &support);

/// A point source's share in one cell. One on a face or a corner is divided among the cells there.
struct PointShare
{
  std::size_t source;
  int cell;
  Matrix modes; ///< a row: what an amplitude of 1 adds to their rates
};

/// For the owned cells.
std::vector<PointShare> point_shares(const Space &space, const PointSources &sources);
} // namespace ridg::internal
