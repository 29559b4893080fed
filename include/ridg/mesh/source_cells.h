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

/// Flags the owned cells of which that source reaches only a part, so that samples may miss it.
CellFlags find_narrow_sources(const Space &space, const Problem &problem);

/// Bounds on each of its variables in a cell, at a time.
std::vector<Interval> source_bounds(const Space &space, const Problem &problem, unsigned int cell,
                                    double time);
} // namespace ridg::internal
