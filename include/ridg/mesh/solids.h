#pragma once

#include <ridg/equations/equation.h>
#include <ridg/mesh/mesh.h>
#include <ridg/mesh/space.h>

#include <string>

namespace ridg::internal
{
/// Throws InputError if no cell is left. Not collective, but alike on all ranks.
void require_fluid(const Mesh &mesh);
/// Throws InputError for a point inside a solid. `name` is what the message calls one. One
/// that `is_elsewhere` needs no cell here. Collective.
void require_outside_solids(const Space &space, const std::vector<Coordinates> &points,
                            const std::string &name,
                            const std::function<bool(const Coordinates &)> &is_elsewhere);
/// Throws InputError if the law cannot have solids. Nothing of a scalar passes their faces.
void require_solid_walls(const Equation &equation);
} // namespace ridg::internal
