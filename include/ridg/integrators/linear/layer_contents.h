#pragma once

#include <ridg/integrators/linear/linear_setup.h>

namespace ridg::internal
{
/// What runs into an absorbing face's layer, as far as it bears on its stability.
///
/// A matched layer amplifies a wave that carries energy against its phase (Skelton and others,
/// 2007). A guide for elastic waves may have such waves, and so may one for light in 3D, or any
/// structure that varies along the normal.
struct LayerContents
{
  /// Collective.
  LayerContents(const LinearSetup &setup, unsigned int face);

  /// Whether a cell lies between those reflectors.
  bool traps(const Index &position) const;

  bool has_structure = false; ///< of those kinds, or a solid that is nearly a fluid
  bool traps_waves = false;   ///< between reflectors that let next to nothing through

private:
  /// By direction: the outermost reflectors of a closed guide.
  std::array<std::array<double, 2>, max_dimension> guide{};
};
} // namespace ridg::internal
