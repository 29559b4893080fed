#include <ridg/integrators/linear/linear_setup.h>

#include <ridg/base/threads.h>
#include <ridg/equations/uniform_medium.h>
#include <ridg/equations/wave_medium.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/mesh/wave_features.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
Occupant occupant_of(const Boundary kind)
{
  if (kind == Boundary::wall || kind == Boundary::absorbing)
    return occupant::wall;
  if (kind == Boundary::free_surface)
    return occupant::free_surface;
  return kind == Boundary::inflow ? occupant::inflow : occupant::open;
}
} // namespace

std::unique_ptr<LinearMedium> make_medium(const Box &box, const Problem &problem,
                                          const std::vector<WaveMedium::Material> &materials)
{
  std::vector<Occupant> reflectors;
  const auto has = [&](const Boundary kind)
  {
    bool found = false;
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      found = found || problem.has(face, kind);
    return found;
  };
  if (has(Boundary::wall) || has(Boundary::absorbing) || (problem.level > 0 && problem.wave_form) ||
      (problem.has_solids && problem.solid_surface == Boundary::wall))
    reflectors.push_back(occupant::wall);
  if (has(Boundary::free_surface) ||
      (problem.has_solids && problem.solid_surface == Boundary::free_surface))
    reflectors.push_back(occupant::free_surface);
  if (problem.wave_form && (problem.flux_kind == NumericalFlux::upwind ||
                            problem.wave_form->is_damped(0) || !materials.empty()))
    return std::make_unique<WaveMedium>(*problem.wave_form, reflectors, box.cell_size(0),
                                        materials);
  return std::make_unique<UniformMedium>(linear_fluxes(problem), reflectors);
}

std::vector<Symmetry> symmetries_of(const LinearMedium &medium, const Box &box)
{
  std::vector<Symmetry> symmetries;
  for (unsigned int k = 0; k < box.dim; ++k)
    for (unsigned int l = medium.n_components > 1 ? k : k + 1; l < box.dim; ++l)
      if (const auto found =
              find_symmetry(medium, {k, l}, {box.cell_size(0), box.cell_size(1), box.cell_size(2)}))
        symmetries.push_back(*found);
  // A swap must take each mirror to another, which unconnected variables can prevent.
  const std::vector<Symmetry> all = symmetries;
  const auto is_unusable = [&](const Symmetry &swap)
  {
    const auto has_image = [&](const Symmetry &mirror)
    {
      return std::any_of(all.begin(), all.end(),
                         [&](const Symmetry &other)
                         {
                           int agreement = 0;
                           for (unsigned int c = 0; c < medium.n_components; ++c)
                             agreement += mirror.variables.signs[c] *
                                          other.variables.signs[swap.variables.images[c]];
                           return !mirror.is_mirror() ||
                                  (other.is_mirror() &&
                                   other.axes[0] == swap.image_of_face(2 * mirror.axes[0]) / 2 &&
                                   std::abs(agreement) == static_cast<int>(medium.n_components));
                         });
    };
    return !std::all_of(all.begin(), all.end(), has_image);
  };
  symmetries.erase(std::remove_if(symmetries.begin(), symmetries.end(), is_unusable),
                   symmetries.end());
  return symmetries;
}

LinearSetup::LinearSetup(Space cells, Problem data, const Scheme &scheme)
    : space(std::move(cells)), problem(std::move(data)), scheme(scheme),
      dofs(space.dofs_per_cell()), materials(space, problem),
      support(problem.has_source() && !problem.source_depends_on_state()
                  ? *problem.source_cells
                  : CellFlags(mesh().n_local())),
      points(point_shares(space, problem, materials)), at_entry(mesh().n_local()),
      is_forced(support.begin(), support.begin() + mesh().n_owned()),
      medium(make_medium(space.box(), problem, materials.list)),
      symmetries(symmetries_of(*medium, space.box())), record(*medium, space.modes),
      n_workers(useful_threads(space.n_owned_dofs()))
{

  for (const PointShare &share : points)
    is_forced[share.cell] = true;
  if (problem.incident_wave)
    for (unsigned int face = 0; face < 2 * space.dim(); ++face)
      for (unsigned int cell = 0; cell < mesh().n_owned(); ++cell)
        if (is_edge_of_layers(mesh(), problem, cell, face))
        {
          at_entry[cell] = 1;
          is_forced[cell] = true;
        }

  std::vector<double> largest(3);

  for (Occupant material = problem.has_materials() ? 1 : 0; material <= materials.n_plain;
       ++material)
  {
    for (unsigned int k = 0; k < space.dim(); ++k)
    {
      largest[0] = std::max(largest[0], medium->speed(k, material));
      largest[1] = std::max(largest[1], medium->speed(k, material) / space.box().cell_size(k));
    }
    if (problem.wave_form)
    {
      const Moduli &moduli =
          material > 0 ? materials.list[material - 1].moduli : problem.wave_form->material;
      largest[2] =
          std::max(largest[2], moduli.values[Moduli::conductivity] * moduli.values[Moduli::normal]);
    }
  }
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
  {
    const CutElement &element = space.cuts->elements[e];

    largest[2] = std::max(largest[2], element.moduli.values[Moduli::conductivity] *
                                          element.moduli.values[Moduli::normal]);
  }
  for (unsigned int k = 0; space.cuts && k < space.dim(); ++k)
  {
    largest[0] = std::max(largest[0], space.cuts->speed);
    largest[1] = std::max(largest[1], space.cuts->speed / space.box().cell_size(k));
  }
  space.communicator().max(largest);
  speed = largest[0];
  // An explicit step is stable for a decay by up to 2 in its own time.
  rate = largest[1] + largest[2] * sub_step_cfl(space.box(), problem, scheme) / 2;
}

Occupant LinearSetup::boundary(const int cell, const unsigned int face) const
{
  const Index &position = mesh().position(cell);
  return space.box().is_boundary(position, face) ? occupant_of(problem.boundary(face, position))
                                                 : occupant_of(problem.solid_surface);
}

Coordinates LinearSetup::courant(const double step_size) const
{
  return {step_size / space.box().cell_size(0), step_size / space.box().cell_size(1),
          step_size / space.box().cell_size(2)};
}
} // namespace ridg::internal
