#pragma once

#include <ridg/equations/equation.h>

namespace ridg::internal
{
/// A vector in space for each lane.
using LaneVectors = std::array<Vec, max_dimension>;

/// A piece of wall in each lane.
struct WallFacet
{
  LaneVectors position;
  LaneVectors area; ///< the normal into the solid, times the area
  /// How much of the flow towards the wall counts. At 1, the flux is Rusanov's between the state
  /// and its image. At 0, it is the pressure alone.
  Vec response;
};

/// What a system sends into a wall of any direction, from the conserved state beside it. The law
/// need not be the same in all directions.
PointState wall_flux(const Equation &law, const WallFacet &facet, double time,
                     const PointState &state);
} // namespace ridg::internal
