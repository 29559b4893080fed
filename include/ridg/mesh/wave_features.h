#pragma once

#include <ridg/equations/problem.h>
#include <ridg/geometry/box.h>
#include <ridg/mesh/mesh.h>

#include <optional>

namespace ridg::internal
{
/// Sets the thickness of each absorbing face's layer, which is automatic without `cells`. Throws
/// InputError if the layers leave nothing of the box.
void add_layers(const Box &box, std::optional<int> cells, Problem &problem);

bool is_in_layer(const Box &box, const Problem &problem, const Index &cell);
/// Whether a layer lies on just one side of a cell's face, and no solid on the other.
bool is_edge_of_layers(const Mesh &mesh, const Problem &problem, unsigned int cell,
                       unsigned int face);
/// The owned cells outside the layers that have one beyond this face.
std::vector<unsigned int> cells_before_layer(const Mesh &mesh, const Problem &problem,
                                             unsigned int face);

/// Throws InputError for a point outside the box. `name` is what the message calls one.
void require_inside(const Box &box, const std::vector<Coordinates> &points,
                    const std::string &name);

/// A warning for the first of the points that lies in an absorbing layer, or an empty string.
std::string find_in_layer(const Box &box, const Problem &problem,
                          const std::vector<Coordinates> &points, const std::string &name);
} // namespace ridg::internal
