#include <ridg/equations/face_parts.h>

#include <algorithm>

namespace ridg::internal
{
Boundary FaceParts::at(Index cell) const
{
  for (unsigned int k = 0; k < max_dimension; ++k)
    cell[k] = std::clamp(cell[k] >> halvings, 0, extent[k] - 1);
  return kinds[flatten(cell, extent)];
}

Mask FaceParts::has(const Boundary kind, const Rows &position) const
{
  Vec numbers(0.0);
  for (unsigned int k = dim; k-- > 0;)
    numbers =
        numbers * extent[k] +
        min(max(floor((position[k][0] - lower[k]) / cell_size[k]), Vec(0.0)), Vec(extent[k] - 1));
  unsigned int lanes = 0;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    lanes |= kinds[static_cast<std::size_t>(as_doubles(&numbers)[lane])] == kind ? 1U << lane : 0;
  return lane_mask(lanes);
}
} // namespace ridg::internal
