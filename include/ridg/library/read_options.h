#pragma once

#include <ridg/mesh/mesh.h>
#include <ridg/solver.h>
#include <ridg/stepping/request.h>

namespace ridg::internal
{
/// The cells of a user's DoFHandler, which must outlive them. Refuses an element that does not fit.
template <int dim>
std::shared_ptr<const Mesh> read_mesh(const dealii::DoFHandler<dim> &dofs,
                                      const LawTraits &equation, const SolverOptions &options);

/// Cut cells and levels must know the cells that the mesh lacks, also those of other ranks.
/// Collective.
Field read_solid(const Mesh &mesh, const SolverOptions &options, bool has_gaps_too);

/// What the arguments of a Solver ask for. The result refers to `mesh`.
template <int dim>
Request read_options(const dealii::DoFHandler<dim> &dofs, const Mesh &mesh,
                     const EquationPointer &equation, const SolverOptions &options);
} // namespace ridg::internal
