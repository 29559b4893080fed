#include <ridg/integrators/linear/layer_profile.h>

#include <ridg/equations/layer_rates.h>

namespace ridg::internal
{
namespace
{
/// `depth` is a share of the thickness. Plates need up to 0.1, whatever their P and S speeds.
/// The static fields of light in 3D grow unless all of the state decays alike.
double sponge_share(const Problem &problem, const LayerContents &contents, const double depth)
{
  if (contents.traps_waves && has_two_polarisations(problem))
    return 1;
  return contents.traps_waves ? 0.15 + 0.6 * depth * depth : 0;
}

/// The share of sigma by which a mode of the rest of the state decays. Short waves need all of it.
/// The slopes carry long waves too, which this reflects, and so take an empirical 0.3.
double share_of_rest(const LinearSetup &setup, const unsigned int degree)
{
  if (degree > 0 || setup.scheme.degree == 0)
    return degree >= std::min(setup.scheme.degree, 2U) ? 1 : 0.3;
  // Damping the mean reflects long waves. Thin layers and corners in 3D are unstable without it.
  const int thinnest = std::min(setup.problem.thinnest_layer(), 10);
  return std::min(1.0, std::max(1.0, setup.space.dim() - 1.0) * std::pow(thinnest, -3));
}

/// The same between short steps, by the sum of a mode's degrees. These too are empirical.
double least_share_of_rest(const LinearSetup &setup, const Index &mode)
{
  const int degree = mode[0] + mode[1] + mode[2];
  if (!damps_higher_modes(setup.problem) || degree == 0)
    return 0;
  return degree > 1 ? 0.5 : (setup.scheme.degree > 2 ? 0 : 0.15);
}
} // namespace

/// sigma = 3 strength (speed / thickness) (depth / thickness)^2, at a place along a direction, in
/// cells from the box's lower face.
double LayerProfile::damping_rate(const unsigned int k, const double place) const
{
  double rate = 0;
  for (const unsigned int face : {2 * k, 2 * k + 1})
    if (const int cells = setup.problem.layer_cells[face]; cells > 0)
    {
      const double strength =
          is_quick || contents[face].traps_waves ? quick_strength : exact_strength(cells);
      const double depth = 1 - (face % 2 == 0 ? place : setup.space.box().cells[k] - place) / cells;
      rate += 3 * strength / cells * std::pow(std::max(0.0, depth), 2);
    }
  return rate * setup.speed / setup.space.box().cell_size(k);
}

LayerProfile::LayerProfile(const LinearSetup &setup, const bool has_long_steps)
    : is_quick(has_long_steps || setup.problem.thinnest_layer() < thinnest_exact_layer),
      setup(setup)
{
  const Modes &modes = setup.space.modes;
  for (std::size_t i = 0; i < setup.dofs; ++i)
    shares.push_back(is_quick ? share_of_rest(setup, modes.degree_of(i % modes.size()))
                              : least_share_of_rest(setup, modes.list[i % modes.size()]));
  for (unsigned int face = 0; face < 2 * setup.space.dim(); ++face)
    contents.emplace_back(setup, face);
}

bool LayerProfile::guides_a_source() const
{
  bool is_found = false;
  for (const PointShare &share : setup.points)
    for (const LayerContents &each : contents)
      is_found = is_found || each.traps(share.fit.home);
  return setup.space.communicator().any(is_found);
}

double LayerProfile::sponge_at(const int cell, const unsigned int face) const
{
  return sponge_share(setup.problem, contents[face],
                      (setup.depth_in_layer(cell, face) - 0.5) / setup.problem.layer_cells[face]);
}

void LayerProfile::set_step_size(const double step_size)
{
  for (unsigned int k = 0; k < setup.space.dim(); ++k)
  {
    const int cells =
        std::max(setup.problem.layer_cells[2 * k], setup.problem.layer_cells[2 * k + 1]);
    const bool forgets =
        is_quick || std::any_of(contents.begin(), contents.end(),
                                [](const LayerContents &each) { return each.has_structure; });
    kept[k] = std::exp(-setup.courant(step_size)[k] * setup.speed *
                       forgetting_rate(setup.space.dim(), cells) *
                       (forgets ? 1 : least_forgetting(setup.problem, setup.scheme.degree)));
  }
}
} // namespace ridg::internal
