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

/// A point source's share in one cell. In a uniform material the delta is spread over two cells to
/// each side, which keeps its moments. Near a boundary, a solid or an interface it stays in the
/// cells that hold the point.
struct PointShare
{
  std::size_t source;
  int cell;
  bool is_central; ///< whether the cell holds the point
  Matrix modes;    ///< a row: what an amplitude of 1 adds to their rates
};

/// For the owned cells. Collective.
std::vector<PointShare> point_shares(const Space &space, const Problem &problem);
} // namespace ridg::internal
