#include <ridg/integrators/linear/linear_setup.h>

#include <ridg/base/threads.h>
#include <ridg/equations/losses.h>
#include <ridg/equations/uniform_medium.h>
#include <ridg/equations/wave_medium.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/mesh/pole_cells.h>
#include <ridg/mesh/wave_features.h>
#include <ridg/mesh/widen.h>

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

std::vector<Moduli> common_moduli(const WaveForm &form, const Materials &materials)
{
  std::vector<Moduli> result{form.material};
  for (Occupant number = 0; number < materials.n_common; ++number)
    result.push_back(materials.list[number].moduli);
  return result;
}
} // namespace

PoleStencilLaw::PoleStencilLaw(const LinearMedium &waves, const std::vector<Symmetry> &of_waves,
                               const Space &space, const WaveForm &form, const Materials &materials)
    : moduli(common_moduli(form, materials)), medium(waves, form, moduli, space.box().cell_size(0)),
      record(medium, space.modes), has_memory(space.mesh->n_local())
{
  for (const Symmetry &symmetry : of_waves)
    symmetries.push_back(medium.extended(symmetry));
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    has_memory[cell] = internal::has_memory(space, cell) ? 1 : 0;
  widen(*space.mesh, has_memory, 0);
}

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
                            problem.wave_form->has_losses() || !materials.empty()))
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
  if (space.poles)
    with_poles.emplace(*medium, symmetries, space, *problem.wave_form, materials);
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
  find_rates();
}

/// A sub-step is stable for a decay by up to 2 in its own time, less the share that the waves of
/// the same material take.
void LinearSetup::find_rates()
{
  const double per_loss = sub_step_cfl(space.box(), problem, scheme) / 2;
  std::vector<double> largest(4); // the speed, its rate, that with the losses, and the ringing
  const auto include = [&](const unsigned int k, const double own, const Moduli *moduli)
  {
    const LocalRates losses = moduli != nullptr && problem.wave_form->has_losses()
                                  ? local_rates(*problem.wave_form, *moduli)
                                  : LocalRates();
    const double of_waves = own / space.box().cell_size(k);
    largest = {std::max(largest[0], own), std::max(largest[1], of_waves),
               std::max(largest[2], of_waves + per_loss * (losses.decay + losses.oscillation)),
               std::max(largest[3], losses.oscillation)};
  };
  const WaveForm *const form = problem.wave_form.get();
  for (unsigned int k = 0; k < space.dim(); ++k)
  {
    for (Occupant material = problem.has_materials() ? 1 : 0; material <= materials.n_plain;
         ++material)
      include(k, medium->speed(k, material),
              material > 0 ? &materials.list[material - 1].moduli
                           : (form != nullptr ? &form->material : nullptr));
    include(k, std::max(form != nullptr ? form->top_speed : 0, space.cuts ? space.cuts->speed : 0),
            nullptr);
    for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
      include(k, space.cuts->elements[e].speed, &space.cuts->elements[e].moduli);
  }
  space.communicator().max(largest);
  speed = largest[0];
  rate = largest[scheme.method == Method::RIDG ? 1 : 2];
  stiffness = rate > 0 ? largest[2] / rate : 1;
  rings = largest[3] > largest[1];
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
