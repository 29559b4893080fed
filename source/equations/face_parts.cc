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
  unsigned int lanes = 0;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    Index cell{};
    for (unsigned int k = 0; k < dim; ++k)
      cell[k] = static_cast<int>((as_doubles(position[k])[lane] - lower[k]) / cell_size[k] *
                                 (1U << halvings));
    lanes |= at(cell) == kind ? 1U << lane : 0;
  }
  return lane_mask(lanes);
}
} // namespace ridg::internal
