#pragma once

#include <ridg/stepping/setup.h>

namespace ridg::internal
{
/// On a triangulation of the whole box. Collective.
Space make_uniform_space(const Setup &setup, MPI_Comm communicator);
} // namespace ridg::internal
