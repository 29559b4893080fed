#pragma once

#include <ridg/mesh/mesh.h>

namespace ridg::internal
{
/// The box that a triangulation fills, with `boundaries` on the faces that it does not make
/// periodic. Collective. Throws InputError, with the reason, for any other mesh.
template <int dim>
Box find_box(const dealii::Triangulation<dim, dim> &triangulation, const Sides &boundaries);
} // namespace ridg::internal
