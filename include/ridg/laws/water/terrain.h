#pragma once

#include <ridg/laws/water/water_form.h>
#include <ridg/limiter/subcells.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
/// The bed of shallow water, as its means on the subcells of all local cells. A cell's polynomial
/// is the fit to those, so that a level surface is level in both. With levels, they are the means
/// of those of the finest one. A volume at a wall has the height at its centroid.
class Terrain
{
public:
  /// Throws InputError if the bed is not finite somewhere. An `earlier` one of the same level saves
  /// sampling its cells again. Collective.
  Terrain(const Space &space, const Problem &problem, const Field &bed,
          const Terrain *earlier = nullptr);

  /// The rule along each direction of a subcell.
  static GaussRule rule(const Modes &modes) { return GaussRule(std::max(2U, (modes.n + 1) / 2)); }
  /// The weights of its points in a subcell.
  static std::vector<double> weights(const Modes &modes);

  void read(const Offsets &cells, Vec *result) const
  {
    gather(heights.data(), record_offsets(cells, count), count, result);
  }
  /// Sets the bed's component in all local cells.
  void write_polynomials(State &state) const;

  std::shared_ptr<const Mesh> mesh; ///< which belongs to one run
  std::vector<double>
      misfits; ///< by cell: how far a subcell's bed lies above the polynomial, at most

private:
  void sample(const Space &space, const Problem &problem, const Field &bed,
              const std::vector<unsigned int> &cells);

  std::size_t count;
  std::size_t n_modes;
  std::vector<double> heights;
  std::vector<double> polynomials;
};
} // namespace ridg::internal
