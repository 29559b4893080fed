#pragma once

#include <ridg/analysis/projection.h>

namespace ridg::internal
{
/// Completes a projection in the cells with a wall. Each WallVolume takes the value at its
/// centroid, so that the field need not be a state within the solid. Collective.
void project_at_walls(const Space &space, const Problem &problem, const Field &field, double time,
                      Projection &projection);
} // namespace ridg::internal
