#include <ridg/mesh/split_region.h>

namespace ridg::internal
{
namespace
{
Index part_extent(const Index &extent, const Index &parts)
{
  Index result{};
  for (unsigned int k = 0; k < max_dimension; ++k)
    result[k] = (extent[k] + parts[k] - 1) / parts[k];
  return result;
}

/// The division with the least work, in which the faces between lanes count too: each as a rough
/// 0.3 of a cell.
Index best_parts(const Index &extent, const int lanes)
{
  Index best{1, 1, 1};
  double least = HUGE_VAL;
  for (int x = 1; x <= lanes; x *= 2)
    for (int y = 1; x * y <= lanes; y *= 2)
      for (int z = 1; x * y * z <= lanes; z *= 2)
      {
        const Index parts{x, y, z};
        const Index part = part_extent(extent, parts);
        double faces = 0;
        for (unsigned int k = 0; k < max_dimension; ++k)
          faces += parts[k] > 1 && part[k] < 2 ? HUGE_VAL : (extent[k] > 1 ? 1.0 / part[k] : 0);
        if (const double work = static_cast<double>(volume(part)) * (1 + 0.3 * faces); work < least)
        {
          least = work;
          best = parts;
        }
      }
  return best;
}
} // namespace

SplitRegion::SplitRegion(const Box &box, const Index &first, const Index &tile_extent,
                         const unsigned int lanes, const Sides &ends)
    : tile_first(first)
{
  patch.sides = box.sides_of(first, tile_extent);
  Index extent = tile_extent;
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
  {
    const unsigned int k = face / 2;
    wraps[k] = box.is_periodic(k) && tile_extent[k] == box.cells[k];
    has_rim[face] = !patch.sides[face] && !wraps[k] && !ends[face];
    extent[k] += has_rim[face] ? 1 : 0;
  }
  parts = best_parts(extent, static_cast<int>(lanes));
  patch.extent = part_extent(extent, parts);
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    const Index part = unflatten(lane % volume(parts), parts);
    for (unsigned int k = 0; k < max_dimension; ++k)
      patch.first[lane][k] = first[k] - (has_rim[2 * k] ? 1 : 0) +
                             part[k] * (extent[k] - patch.extent[k]) / std::max(1, parts[k] - 1);
  }
}

SplitRegion::Neighbors SplitRegion::neighbors(const unsigned int face) const
{
  const unsigned int k = face / 2;
  const int sign = face % 2 == 0 ? -1 : 1;
  Neighbors result;
  result.shift = sign * static_cast<int>(flatten(with({0, 0, 0}, k, 1), parts));
  result.wrap_shift = (1 - parts[k]) * result.shift;
  Vec distance(0.0);
  for (int lane = 0; lane < static_cast<int>(n_lanes); ++lane)
    if (is_within(unflatten(lane % volume(parts), parts) + face_offset(face), parts))
      as_doubles(&distance)[lane] =
          std::abs(patch.first[lane + result.shift][k] - patch.first[lane][k]);
  result.adjacent = distance == Vec(patch.extent[k]);
  result.overlapping = (distance > Vec(0.0)) & (distance < Vec(patch.extent[k]));
  if (wraps[k])
    result.wrapped = distance == Vec(0.0);
  return result;
}
} // namespace ridg::internal
