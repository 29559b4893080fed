#pragma once

#include <ridg/expressions/data_function.h>
#include <ridg/expressions/field.h>
#include <ridg/geometry/box.h>

namespace ridg::internal
{
/// Looks for a missing value that some use of data would take, by bisecting the box and the time.
/// One does no harm if it lies under a solid, behind a guard, or under another layer.
class HoleSearch
{
public:
  struct Hole
  {
    const DataLayer *layer;
    Index place;
  };

  /// `solid` may be empty.
  HoleSearch(const DataUse &use, const Box &box, const Expressions &solid);

  /// `variables` bounds x, y, z, t and the state.
  std::optional<Hole> find(const std::vector<Interval> &variables);

  bool has_given_up() const { return n_parts > most_parts; }

private:
  using Part = std::vector<Interval>;
  /// Some seconds' worth.
  static constexpr std::size_t most_parts = 2000000;

  std::optional<Hole> search(Part &part, unsigned int depth);
  Reach reach_in(const Part &part) const;
  bool may_take_a_hole(const Reach &reach) const;
  Interval is_used_in(const Part &part, const Reach &reach) const;
  std::optional<unsigned int> variable_to_split(const Part &part, bool is_surely_used) const;
  bool is_used_at_all_corners(const Part &part) const;
  std::optional<Hole> hole_in(const Reach &reach) const;

  const DataUse &use;
  const Box &box;
  const Expressions &solid;
  Part whole;
  std::size_t n_parts = 0;
};
} // namespace ridg::internal
