#pragma once

#include <ridg/mesh/mesh.h>

namespace ridg::internal
{
/// The box that a triangulation fills, but for cells that are missing. Collective.
/// Throws InputError, with the reason, for any other mesh.
template <int dim>
Box find_box(const dealii::Triangulation<dim, dim> &triangulation);

/// The conditions on a face of that box, by the boundary ids. Collective.
template <int dim>
FaceParts find_face_parts(const dealii::Triangulation<dim, dim> &triangulation, const Box &box,
                          unsigned int face,
                          const std::function<Boundary(unsigned int)> &kind_of_id);
} // namespace ridg::internal
