#pragma once

#include <ridg/analysis/projection.h>
#include <ridg/laws/water/terrain.h>

namespace ridg::internal
{
/// Projects water over a bed, from the subcells. A subcell that is partly dry takes the surface of
/// its wet part, so that a lake starts at rest.
Projection project_over_bed(const Space &space, const Problem &problem, const Terrain &terrain,
                            const Field &field, double time);
} // namespace ridg::internal
