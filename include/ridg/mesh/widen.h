#pragma once

#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// Flags the cells within some rings of a flagged owned one, and fills in the ghost cells.
/// Collective.
void widen(const Mesh &mesh, CellFlags &flags, unsigned int n_rings = 1);
} // namespace ridg::internal
