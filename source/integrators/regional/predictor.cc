#include <ridg/integrators/regional/predictor.h>

namespace ridg::internal
{
/// Rounding is the machine's epsilon times n^2, since a derivative's norm grows like that.
Tolerance::Tolerance(const Discretization &discretization, const Vec &roughness, const Vec &size)
    : target(discretization.scheme.tolerance * roughness), size(size),
      rounding(2e-16 * discretization.basis.n * discretization.basis.n)
{
}

Tolerance::Tolerance(const Discretization &discretization, const Survey &survey, const Batch &batch)
    : Tolerance(discretization, Vec(0.0), Vec(0.0))
{
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    const Bounds &region = survey.regions[batch.tiles[lane]];
    as_doubles(&target)[lane] = discretization.scheme.tolerance * region.roughness;
    as_doubles(&size)[lane] = region.size;
  }
}
} // namespace ridg::internal
