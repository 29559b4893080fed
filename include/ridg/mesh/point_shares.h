#pragma once

#include <ridg/mesh/materials.h>

namespace ridg::internal
{
/// How well the mesh holds a point source.
struct SourceFit
{
  Index home{};            ///< the position of the cell whose material it takes
  double near_field = 0;   ///< in cells: nearer than this, it is no point
  double wave_number = 0;  ///< of its slowest waves, per cell
  bool is_cramped = false; ///< whether it lies at a corner, or between reflectors
};

/// A point source's share in one cell.
struct PointShare
{
  /// An amplitude of 1 adds `factor` times a column of `modes` to the rates of a variable.
  struct Term
  {
    unsigned int amplitude;
    unsigned int variable;
    unsigned int column;
    double factor;
  };

  /// Both arrays have a double for each lane, of which this takes the source's and `lane`.
  /// `amplitudes` is ordered by variable, `stride` apart.
  void add_rates(const Vec *amplitudes, std::size_t stride, unsigned int lane, Vec *rates) const;

  std::size_t source;
  int cell;
  bool is_central; ///< whether the cell holds the point
  SourceFit fit;
  Matrix modes;
  std::vector<Term> terms;
};

/// The b of a point's rates C b. A fluid takes only the isotropic part of a moment.
Matrix loads_of_amplitudes(const Problem &problem, const Moduli &moduli);
/// The time that the slowest wave takes across a cell.
double slowest_crossing(const Box &box, const Moduli &moduli);

/// For the owned cells. Collective.
std::vector<PointShare> point_shares(const Space &space, const Problem &problem,
                                     const Materials &materials);

/// Flags the cells within some rings of a point, or within a margin of a share. Collective.
CellFlags near_shares(const Mesh &mesh, const std::vector<PointShare> &shares, unsigned int n_rings,
                      unsigned int margin);
} // namespace ridg::internal
