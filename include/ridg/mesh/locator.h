#pragma once

#include <ridg/mesh/patch.h>

namespace ridg::internal
{
/// Computes the fields of the points of a patch: their position and the equation's coefficients.
/// Points are ordered by cell, time and node. Results last until the next call; one per thread.
class Locator
{
public:
  /// `nodes` lie in [0, 1]. No call may ask for more than `most_points`.
  Locator(const Box &box, const Equation &equation, std::vector<double> nodes,
          std::size_t most_points);

  Points in_cells(const Patch &patch, const std::vector<double> &times);

  /// On the low face of each cell. Both sides of a periodic wrap get the same position.
  Points on_low_faces(const Patch &patch, unsigned int direction, const std::vector<double> &times);

  /// On one outer face of the patch.
  Points on_face(const Patch &patch, unsigned int face, const std::vector<double> &times);

private:
  Points locate(const Patch &patch, int normal, const std::vector<double> &times);

  const Box &box;
  const Equation &equation;
  std::vector<double> nodes;
  std::vector<Vec> fields;
};
} // namespace ridg::internal
