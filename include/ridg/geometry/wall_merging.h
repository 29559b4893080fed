#pragma once

#include <ridg/geometry/wall_pieces.h>

namespace ridg::internal
{
/// Joins the subcells with a wall to their neighbours, until they bear the sub-step of a whole one.
/// A group lies within two cells per direction, so that any tile with a part of it sees all of it.
class WallMerging
{
public:
  /// The subcells, as they lie side by side. The first has the most fluid.
  using Group = std::vector<Index>;

  /// Of a group: in the worst direction, its open faces over twice its volume. A whole subcell has
  /// 1, and so has half of one.
  static constexpr double stiffest = 1.1;

  explicit WallMerging(const WallPieces &pieces);

  /// Null for a subcell that is in none.
  const Group *group_of(const Index &subcell) const;
  /// That group, moved by whole periods so that it holds the subcell. Or else the subcell alone.
  Group around(const Index &subcell) const;
  double volume_of(const Group &group) const;
  /// The largest sum, over a direction, of the apertures that lead out of a group.
  double widest_opening(const Group &group, bool counts_outer_faces) const;

  std::vector<Group> groups; ///< those that were absorbed are empty

private:
  /// A subcell of a group, and the face beyond which it is joined.
  using Link = std::pair<Index, unsigned int>;

  void add_group(const Index &subcell);
  std::optional<Link> choose_partner(const Group &group) const;
  void join(const Link &link);

  const WallPieces &pieces;
  std::unordered_map<std::size_t, std::size_t> numbers;
};
} // namespace ridg::internal
