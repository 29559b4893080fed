#pragma once

#include <ridg/mesh/mesh.h>

namespace ridg::internal
{
/// The box that a triangulation fills. Collective.
/// Throws InputError, with the reason, for any other mesh.
template <int dim>
Box find_box(const dealii::Triangulation<dim, dim> &triangulation);
} // namespace ridg::internal
