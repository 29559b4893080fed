#pragma once

#include <ridg/limiter/subcells.h>
#include <ridg/mesh/locator.h>

namespace ridg::internal
{
/// Adds dissipation at a system's strong shocks, which an upwind flux alone gets wrong in two ways.
/// A slow shock sheds waves as it crosses the subcells; it loses its slopes (Colella and Woodward,
/// 1984). And ripples along a shock grow into a carbuncle, since the flux does not damp contacts
/// and shear; the faces across it take Rusanov's flux (Quirk, 1994).
///
/// Shocks are told by the ratio of pressures, which leaves contacts and shear layers alone. Each
/// verdict uses only subcells that both cells at a face see, so that they agree on its flux.
class ShockGuard
{
public:
  ShockGuard(const Subcells &subcells, const Problem &problem);

  /// Looks at physical variables with one more subcell at each end of direction k. Writes the
  /// weight of Rusanov's flux for each layer of faces across it.
  void inspect(const Patch &patch, unsigned int k, const std::vector<double> &instant,
               const Vec *padded, Vec *weights);

  /// The share of its slope that a subcell keeps, by its place in one component of `padded`. Null
  /// if all keep theirs.
  const Vec *slope_shares() const { return flattens ? shares.data() : nullptr; }

  /// The numerical fluxes on some layers of faces, with a weight each.
  void find_fluxes(unsigned int k, const Points &faces, const Vec *weights, std::size_t n_layers,
                   const Vec *low, const Vec *high, Vec *flux);

private:
  void find_waves(const Patch &patch, unsigned int k, const std::vector<double> &instant,
                  const Vec *padded);
  void spare_fast_shocks(std::size_t step);

  const Problem &problem;
  std::size_t side;
  bool is_needed;
  bool flattens = false;
  Locator locator;
  std::vector<Vec> pressures;
  std::vector<Vec> shares;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
