#pragma once

#include <ridg/analysis/wave_energy.h>
#include <ridg/mesh/locator.h>
#include <ridg/mesh/point_shares.h>
#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
class ElementPowers;

/// The rates at which this rank's cells outside the absorbing layers gain and lose the energy of
/// waves.
///
/// The scheme dissipates much of what a point puts into the cells around it, on any mesh. So the
/// points supply what leaves those cells, and what `near_points` holds is left to the caller.
class WavePowers
{
public:
  enum Entry : unsigned int
  {
    supplied,
    lost,
    turnover, ///< a bound on all that data may have brought, without what it took back
    left,     ///< through each face
    n_entries = left + max_faces
  };
  using Entries = std::array<double, n_entries>;

  /// Collective.
  WavePowers(const Space &space, const Problem &problem, const std::vector<PointShare> &points,
             WaveEnergy &energy);

  Entries measure(const State &state, double time);

  CellFlags near_points;

private:
  /// Cells with one kind of face through which energy passes.
  struct Surface
  {
    unsigned int face;
    Boundary kind; ///< periodic stands for the surface of `near_points`, and wall for the one
                   ///< behind a layer
    std::vector<CellGroup> groups;
    Matrix traces; ///< from the modes to the nodes of the face
  };

  void add_surface(unsigned int face, Boundary kind, const std::vector<unsigned int> &cells);
  void load(const State &state, const CellGroup &group);
  Vec is_near_points(const CellGroup &group) const
  {
    return pick(near_points.data(), group.numbers());
  }
  void measure_surface(const Surface &surface, const CellGroup &group, Entries &sums);
  void measure_source(const CellGroup &group, Entries &sums);
  void measure_poles(const State &state, Entries &sums) const;
  void measure_points(const State &state, Entries &sums);

  const Space &space;
  const Problem &problem;
  const std::vector<PointShare> &points;
  WaveEnergy &energy;
  std::size_t m;
  NodalBasis basis;
  Locator locator;
  std::vector<double> instant;
  std::shared_ptr<const ElementPowers> of_elements; ///< null without cut cells
  std::vector<Surface> surfaces;
  std::vector<CellGroup> forced;
  std::vector<CellGroup> conducting;

  std::vector<Vec> values; ///< the unknowns of a group
  std::vector<Vec> rates;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
