#include <ridg/integrators/obstacles.h>

namespace ridg::internal
{
void Obstacles::find(const Tiling &tiling, const unsigned int dim, const Batch &batch,
                     const Index &first, const Index &patch_extent, const CellFlags *cut_off)
{
  if (!batch.has_gaps && cut_off == nullptr)
    return clear();
  find(dim, patch_extent,
       [&](const unsigned int lane, const Index &place) {
         return entry(tiling.cell_or_none(tiling.tiles[batch.tiles[lane]], first + place), cut_off);
       });
}

void Obstacles::flux_with_gaps(const Problem &problem, const unsigned int k, const Index &first,
                               const Index &cells, const Points &points, Vec *low, Vec *high,
                               Vec *flux) const
{
  const std::size_t m = problem.n_components();
  const std::size_t count = points.count;
  const std::size_t per_face = count / volume(cells);
  const auto for_each_face = [&](const auto &visit)
  {
    std::size_t start = 0;
    for_each_index(cells,
                   [&](const Index &place)
                   {
                     visit(start, at(first + place + face_offset(2 * k)), at(first + place));
                     start += per_face;
                   });
  };

  const auto replace = [&](const Entry &entry, const Vec *inside, Vec *outside)
  {
    const Mask is_solid = lane_mask(entry.solid);
    const Mask is_missing = lane_mask(entry.missing);
    for (std::size_t i = 0; i < per_face; ++i)
    {
      PointState image = state_at(m, inside + i, count);
      if (entry.solid != 0)
        problem.reflect(Boundary::wall, k, 1, image.data());
      for (std::size_t c = 0, j = i; c < m; ++c, j += count)
        outside[j] = select(is_solid, image[c], select(is_missing, inside[j], outside[j]));
    }
  };
  for_each_face(
      [&](const std::size_t start, const Entry &below, const Entry &above)
      {
        if (below.missing != 0)
          replace(below, high + start, low + start);
        if (above.missing != 0)
          replace(above, low + start, high + start);
      });
  problem.numerical_flux(k, points, low, high, flux);

  // A scalar has no image that would stop it.
  if (m == 1)
    for_each_face(
        [&](const std::size_t start, const Entry &below, const Entry &above)
        {
          for (std::size_t i = start; i < start + per_face; ++i)
            flux[i] = select(lane_mask(below.solid | above.solid), Vec(0.0), flux[i]);
        });
}
} // namespace ridg::internal
