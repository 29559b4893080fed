#include <ridg/integrators/linear/linear_setup.h>

#include <ridg/base/threads.h>
#include <ridg/equations/uniform_medium.h>
#include <ridg/equations/wave_medium.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
Occupant occupant_of(const Boundary kind)
{
  if (kind == Boundary::wall)
    return occupant::wall;
  if (kind == Boundary::free_surface)
    return occupant::free_surface;
  return kind == Boundary::inflow ? occupant::inflow : occupant::open;
}
} // namespace

std::unique_ptr<LinearMedium> make_medium(const Problem &problem)
{
  std::vector<Occupant> reflectors;
  for (const Occupant kind : {occupant::wall, occupant::free_surface})
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (occupant_of(problem.boundary(face)) == kind &&
          (reflectors.empty() || reflectors.back() != kind))
        reflectors.push_back(kind);
  if (problem.wave_form && problem.flux_kind == NumericalFlux::upwind)
    return std::make_unique<WaveMedium>(*problem.wave_form, reflectors);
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
      dofs(space.dofs_per_cell()), medium(make_medium(problem)),
      symmetries(symmetries_of(*medium, space.box())), record(*medium, space.modes),
      n_workers(useful_threads(space.n_owned_dofs()))
{
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
  {
    boundaries[face] = occupant_of(problem.boundary(face));
    rate = std::max(rate,
                    medium->speed(face / 2, occupant::typical) / space.box().cell_size(face / 2));
  }
}

Coordinates LinearSetup::courant(const double step_size) const
{
  return {step_size / space.box().cell_size(0), step_size / space.box().cell_size(1),
          step_size / space.box().cell_size(2)};
}
} // namespace ridg::internal
