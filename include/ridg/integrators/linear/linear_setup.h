#pragma once

#include <ridg/equations/pole_medium.h>
#include <ridg/equations/problem.h>
#include <ridg/equations/symmetry.h>
#include <ridg/integrators/scheme.h>
#include <ridg/integrators/stage_polynomial.h>
#include <ridg/integrators/stencil/record.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/materials.h>
#include <ridg/mesh/point_shares.h>
#include <ridg/mesh/source_cells.h>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// What the stencils of the cells with poles are made from.
struct PoleStencilLaw
{
  PoleStencilLaw(const LinearMedium &waves, const std::vector<Symmetry> &of_waves,
                 const Space &space, const WaveForm &form, const Materials &materials);

  std::vector<Moduli> moduli; ///< of the common materials
  PoleMedium medium;
  std::vector<Symmetry> symmetries;
  Record record;
  CellFlags has_memory; ///< of the local cells
};

/// What all parts of the LinearIntegrator share, and is fixed at set-up.
struct LinearSetup
{
  LinearSetup(Space space, Problem problem, const Scheme &scheme);

  const Mesh &mesh() const { return *space.mesh; }
  Occupant material(const int cell) const { return materials.of(cell); }
  /// The material of the cell across a face, or the boundary, the solid or the cut at the end of a
  /// level.
  Occupant beyond(const int cell, const unsigned int face) const
  {
    const int other = mesh().neighbor(cell, face);
    if (other != Mesh::no_cell && is_cut(space, other))
      if (const auto found = materials.behind.find({cell, face}); found != materials.behind.end())
        return found->second;
    if (other != Mesh::no_cell)
      return material(other);
    return mesh().ends_at(cell, face) ? occupant::cut : boundary(cell, face);
  }
  Occupant boundary(int cell, unsigned int face) const;
  /// How many cells into the absorbing layer of a face a cell ends. It is 0 or less outside.
  int depth_in_layer(const int cell, const unsigned int face) const
  {
    const int position = mesh().position(cell)[face / 2];
    return problem.layer_cells[face] -
           (face % 2 == 0 ? position : space.box().cells[face / 2] - 1 - position);
  }
  Coordinates courant(double step_size) const;
  /// For all of the box. `load` is the step over the longest classical sub-step.
  SubStepping sub_steps_of_box(const double load) const
  {
    return fewest_stages(load, scheme.sub_step_order(),
                         scheme.allows_long_sub_steps && !space.cuts && !rings);
  }

  Space space;
  Problem problem;
  Scheme scheme;
  std::size_t dofs; ///< per cell

  Materials materials;
  CellFlags support; ///< the local cells in which the distributed source acts
  std::vector<PointShare> points;
  CellFlags
      at_entry; ///< the owned cells on both sides of the faces at which an incident wave enters
  std::vector<bool> is_forced; ///< the owned cells with any of those
  std::unique_ptr<const LinearMedium> medium;
  std::vector<Symmetry> symmetries;
  Record record;
  std::optional<PoleStencilLaw> with_poles;
  double speed = 0;     ///< the largest in the box
  double rate = 0;      ///< the largest |speed| / dx, and for explicit methods a share for losses
  double stiffness = 1; ///< by which those shorten RIDG's sub-steps instead
  bool rings = false;   ///< whether poles do so faster than the mesh's waves
  unsigned int n_workers;

private:
  void find_rates();
};

std::unique_ptr<LinearMedium> make_medium(const Box &box, const Problem &problem,
                                          const std::vector<WaveMedium::Material> &materials = {});
/// All mirrors and swaps that a system has.
std::vector<Symmetry> symmetries_of(const LinearMedium &medium, const Box &box);
} // namespace ridg::internal
