#pragma once

#include <ridg/mesh/patch.h>

#include <functional>

namespace ridg::internal
{
/// The points of a patch, ordered by cell, time and node. They last until the next call. Rows that
/// would come out the same are kept, so that a patch which is located again costs nothing. One per
/// thread.
class Locator final : private PointSet
{
public:
  /// `nodes` lie in [0, 1].
  Locator(const Box &box, const Problem &problem, std::vector<double> nodes);

  Points in_cells(const Patch &cells, const std::vector<double> &new_times);

  /// On the low face of each cell. Both sides of a periodic wrap get the same position.
  Points on_low_faces(const Patch &cells, unsigned int direction,
                      const std::vector<double> &new_times);

  /// On one outer face of the patch.
  Points on_face(const Patch &cells, unsigned int face, const std::vector<double> &new_times);

  /// Adds to the row of one coordinate.
  using Shift = std::function<void(unsigned int k, Vec *row)>;
  /// Those of the last call, moved along their faces.
  Points moved(const Shift &by)
  {
    shift = &by;
    has_coordinates = false;
    n_known_sides = 0;
    return points();
  }

  /// Those of the last call, which was for a single time, at this time.
  Points again(const double time)
  {
    assert(times.size() == 1);
    if (time != times[0])
    {
      times[0] = time;
      has_times = false;
      n_known_sides = coefficient_field.depends_on_time ? 0 : n_known_sides;
    }
    return points();
  }

  /// Frees the positions, for points that are kept for their coefficients.
  void forget_positions()
  {
    position_rows = std::vector<Vec>();
    has_coordinates = has_times = false;
  }

  /// Those of the last call.
  Points points() { return {count, *this}; }

private:
  static constexpr int no_side = -1;

  Rows position() override;
  Rows coefficients(unsigned int side) override;
  Points locate(const Patch &cells, int face_normal, const std::vector<double> &new_times);
  void fill_coordinate(unsigned int k, int side, Vec *row) const;
  bool touches_wrap() const;

  const Box &box;
  const Field &coefficient_field;
  std::vector<double> nodes;

  Patch patch;
  int normal = -1; ///< the direction of the faces, if the points are on faces
  std::vector<double> times;
  Index node_extent{};
  std::size_t count = 0;
  const Shift *shift = nullptr;

  bool has_coordinates = false;
  bool has_times = false;
  unsigned int n_known_sides = 0;
  std::vector<Vec> position_rows;
  std::vector<Vec> coefficient_rows;
};
} // namespace ridg::internal
