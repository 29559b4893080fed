#include <ridg/equations/layer_rates.h>
#include <ridg/integrators/linear/layer_contents.h>

namespace ridg::internal
{
namespace
{
/// Ratios of impedances. Strata with less than the second are stable without a sponge.
constexpr double faintest_interface = 1.001;
constexpr double hard_interface = 8;
/// Of P to S speed, from which a solid alone needs the layer to forget.
constexpr double soft_solid = 2.5;

/// Over both kinds of waves, if both sides have them.
double impedance_ratio(const Moduli &a, const Moduli &b)
{
  double largest = 1;
  for (const Moduli::Name name : {Moduli::normal, Moduli::shear})
    if (const double ratio = a.values[name] / b.values[name] * b.values[Moduli::mobility] /
                             a.values[Moduli::mobility];
        ratio > 0 && std::isfinite(ratio))
      largest = std::max({largest, ratio, 1 / ratio});
  return std::sqrt(largest);
}

/// How well a cell's face reflects: 0 if it does not, 1 if it does a little, and 2 if it is hard.
int hardness(const LinearSetup &setup, const int cell, const unsigned int side)
{
  const int other = setup.mesh().neighbor(cell, side);
  if (other == Mesh::no_cell)
    return setup.space.box().is_boundary(setup.mesh().position(cell), side) &&
                   setup.problem.layer_cells[side] > 0
               ? 0
               : 2;
  if (setup.material(other) == setup.material(cell))
    return 0;
  const Moduli &own = setup.materials.moduli(*setup.problem.wave_form, cell);
  const Moduli &beyond = setup.materials.moduli(*setup.problem.wave_form, other);
  if (impedance_ratio(own, beyond) > hard_interface)
    return 2;
  return own.distance(beyond) > faintest_interface - 1 ? 1 : 0;
}

/// Whether an element has the surface of a solid that faces a side.
bool faces_solid(const CutElement &element, const unsigned int dim, const unsigned int side)
{
  for (const CutFacet &facet : element.facets)
    if (facet.beyond == CutFacet::Beyond::boundary && facet.face < 0)
      for (std::size_t i = facet.first; i < facet.first + facet.count; ++i)
        if (any((side % 2 == 0 ? -1.0 : 1.0) * element.normals[i * dim + side / 2] > Vec(0.9)))
          return true;
  return false;
}
} // namespace

LayerContents::LayerContents(const LinearSetup &setup, const unsigned int face)
{
  const Box &box = setup.space.box();
  const WaveForm &form = *setup.problem.wave_form;
  if (box.dim == 1)
    return;
  // By hardness and direction: the negated least and the greatest plane that reflects so.
  std::vector<double> planes(2 * 2 * max_dimension, -HUGE_VAL);
  std::vector<double> found(2); // the largest ratio of speeds, and whether there is an interface
  const auto add_plane = [&](const int cell, const unsigned int side, int level)
  {
    for (; level > 0; --level)
    {
      const double plane = setup.mesh().position(cell)[side / 2] + side % 2;
      double *const ends = &planes[2 * ((level - 1) * max_dimension + side / 2)];
      ends[0] = std::max(ends[0], -plane);
      ends[1] = std::max(ends[1], plane);
      found[1] = setup.mesh().neighbor(cell, side) != Mesh::no_cell ? 1 : found[1];
    }
  };
  for (int cell = 0; cell < static_cast<int>(setup.mesh().n_owned()); ++cell)
  {
    const int depth = setup.depth_in_layer(cell, face);
    if (depth <= 0)
      continue;
    if (const Moduli &own = setup.materials.moduli(form, cell); own.values[Moduli::shear] > 0)
      found[0] =
          std::max(found[0], std::sqrt(own.values[Moduli::normal] / own.values[Moduli::shear]));
    for (unsigned int side = 0; side < 2 * box.dim; ++side)
      add_plane(cell, side, side == opposite(face) && depth == 1 ? 0 : hardness(setup, cell, side));
  }
  // A solid that is thinner than a cell takes none out of the mesh.
  for (std::size_t e = 0; setup.space.cuts && e < setup.space.cuts->elements.size(); ++e)
  {
    const CutElement &element = setup.space.cuts->elements[e];
    for (unsigned int side = 0; side < 2 * box.dim && setup.depth_in_layer(element.home, face) > 0;
         ++side)
      if (const int other = setup.mesh().neighbor(element.home, side);
          (side / 2 == face / 2 || (other != Mesh::no_cell && !is_cut(setup.space, other))) &&
          faces_solid(element, box.dim, side))
        add_plane(element.home, side, 2);
  }
  setup.space.communicator().max(planes);
  setup.space.communicator().max(found);

  const bool couples_modes = found[0] > 0 || (has_two_polarisations(setup.problem) && found[1] > 0);
  const auto is_guide = [&](const unsigned int level, const unsigned int k)
  {
    const double *const ends = &planes[2 * ((level - 1) * max_dimension + k)];
    // Between periodic faces, nothing leaks away.
    const bool reflects = std::isfinite(box.is_periodic(k) ? planes[2 * k] : ends[0]);
    return reflects &&
           (k == face / 2 || (couples_modes && (box.is_periodic(k) || ends[1] > -ends[0])));
  };
  has_structure = found[0] > soft_solid;
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    has_structure = has_structure || is_guide(1, k);
    traps_waves = traps_waves || is_guide(2, k);
    if (is_guide(2, k) && k != face / 2)
      guide[k] = box.is_periodic(k) ? std::array{-HUGE_VAL, HUGE_VAL}
                                    : std::array{-planes[2 * (max_dimension + k)],
                                                 planes[2 * (max_dimension + k) + 1]};
  }
}

bool LayerContents::traps(const Index &position) const
{
  for (unsigned int k = 0; k < max_dimension; ++k)
    if (position[k] >= guide[k][0] && position[k] < guide[k][1])
      return true;
  return false;
}
} // namespace ridg::internal
