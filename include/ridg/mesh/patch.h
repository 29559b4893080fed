#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/mesh.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// The same box of cells in each lane, at different places.
struct Patch
{
  std::size_t n_cells() const { return volume(extent); }
  bool is_on_boundary(const unsigned int face) const { return sides[face]; }

  /// The cells from `offset` on, without boundaries.
  Patch part(const Index &offset, const Index &part_extent) const
  {
    Patch result{part_extent, first, {}};
    for (Index &corner : result.first)
      corner = corner + offset;
    return result;
  }

  Index extent{1, 1, 1};
  PerLane<Index> first{};
  Sides sides{};
};

/// One cell per lane. Spare lanes repeat the last cell.
struct CellGroup : Patch
{
  CellGroup(const Mesh &mesh, const unsigned int *numbers, unsigned int count);

  /// The local cells from `first` on, as far as they lie before `end`.
  static CellGroup consecutive(const Mesh &mesh, std::size_t first, std::size_t end);

  Offsets numbers() const
  {
    Offsets result;
    std::copy(cells.begin(), cells.end(), result.begin());
    return result;
  }

  PerLane<unsigned int> cells{};
  unsigned int n_filled;
};

/// The cells before `end`.
std::vector<CellGroup> group_cells(const Mesh &mesh, unsigned int end);
std::vector<CellGroup> group_cells(const Mesh &mesh, const std::vector<unsigned int> &cells);
/// The owned cells that are flagged.
std::vector<CellGroup> group_flagged_cells(const Mesh &mesh, const CellFlags &flags);

/// The cells before `end` that have inflow through a face of the box.
std::vector<CellGroup> group_inflow_cells(const Mesh &mesh, const Problem &problem,
                                          unsigned int end, unsigned int face);

/// The largest |speed| / dx at some points. `scratch` holds twice their count.
/// `ignored` is null, or has the lanes to leave out at each point.
double wave_rate(const Problem &problem, const Box &box, const Points &points, const Vec *values,
                 Vec *scratch, const Mask *ignored = nullptr);
PointState cell_means(const Space &space, const State &state, const Offsets &cells);

/// The size of each conserved variable or, if that is larger, of its flux over the wave speed: a
/// gas at rest has no momentum, but a pressure that would make some.
PointState natural_sizes(const Problem &problem, const Points &point, const PointState &state);

} // namespace ridg::internal
