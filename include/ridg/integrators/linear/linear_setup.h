#pragma once

#include <ridg/equations/problem.h>
#include <ridg/equations/symmetry.h>
#include <ridg/integrators/scheme.h>
#include <ridg/integrators/stencil/record.h>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// What all parts of the LinearIntegrator share, and is fixed at set-up.
struct LinearSetup
{
  LinearSetup(Space space, Problem problem, const Scheme &scheme);

  const Mesh &mesh() const { return *space.mesh; }
  Occupant material(const int cell) const
  {
    return materials.empty() ? occupant::typical : materials[cell];
  }
  /// The material of the cell across a face, or the boundary there.
  Occupant beyond(const int cell, const unsigned int face) const
  {
    const int other = mesh().neighbor(cell, face);
    return other == Mesh::no_cell ? boundaries[face] : material(other);
  }
  Coordinates courant(double step_size) const;

  Space space;
  Problem problem;
  Scheme scheme;
  std::size_t dofs; ///< per cell
  std::array<Occupant, max_faces> boundaries{};
  std::vector<Occupant> materials; ///< of the local cells, unless all are typical
  std::unique_ptr<const LinearMedium> medium;
  std::vector<Symmetry> symmetries;
  Record record;
  double rate = 0; ///< the largest |speed| / dx
  unsigned int n_workers;
};

std::unique_ptr<LinearMedium> make_medium(const Problem &problem);
/// All mirrors and swaps that a system has.
std::vector<Symmetry> symmetries_of(const LinearMedium &medium, const Box &box);
} // namespace ridg::internal
