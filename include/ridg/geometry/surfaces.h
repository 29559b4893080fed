#pragma once

#include <ridg/expressions/branches.h>
#include <ridg/geometry/box.h>
#include <ridg/geometry/partition.h>

namespace ridg::internal
{
/// How surfaces meet one cell.
struct CellPlan
{
  /// With the signs that `sides` gives the level sets.
  Branches::Choice choice_on(SideBits sides) const;

  Branches::Choice choice; ///< for the surfaces that miss the cell
  std::vector<CellPolynomial> levels;
  /// For each level set, the surfaces whose own have the same zeros, with the sign between them.
  /// One without any parts two sheets of another.
  std::vector<std::vector<std::pair<unsigned int, int>>> surfaces;
  bool is_doubtful = false; ///< whether a surface has a feature that its polynomial misses
};

/// The surfaces of a solid and of materials, on the cells of a box. In each cell a level set is
/// the polynomial through its values at Lobatto points, so that neighbours agree on their face.
class Surfaces
{
public:
  /// The first field is the solid. `degree` is that of the solution.
  Surfaces(const Box &box, const std::vector<Field> &fields, unsigned int degree);

  /// The cells that bounds cannot show to be uncut.
  std::vector<Index> candidates();
  CellPlan plan(const Index &cell);

  const Box box;
  Branches branches;

private:
  using Ranges = std::array<Interval, n_position_rows>;

  Ranges ranges_of(const Index &first, const Index &extent) const;
  int sign_on(unsigned int surface, const Ranges &ranges) const;
  void decide(Branches::Choice &choice, const Ranges &ranges);
  void search(const Index &first, const Index &extent, Branches::Choice choice,
              std::vector<Index> &found);
  std::vector<double> sample(unsigned int surface, const Index &cell,
                             const std::vector<Coordinates> &points) const;
  std::vector<Coordinates> hunt(unsigned int surface, const Index &cell) const;
  void fit(unsigned int surface, const Index &cell, CellPlan &plan) const;

  Coordinates margin{};             ///< in cells: a surface this close to a face lies on it
  std::vector<Coordinates> corners; ///< and the centre
  std::vector<Coordinates> nodes;
  std::vector<Coordinates> checks; ///< between the nodes
  Matrix to_powers;
};
} // namespace ridg::internal
