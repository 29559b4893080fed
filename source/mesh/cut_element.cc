#include <ridg/mesh/cut_element.h>

namespace ridg::internal
{
std::vector<Vec> CutElement::position_rows(const Box &box, const std::vector<Coordinates> &points,
                                           const double time)
{
  const std::size_t count = n_vectors(points.size());
  std::vector<Vec> rows(n_position_rows * count, Vec(0.0));
  for (unsigned int k = 0; k < box.dim; ++k)
    for (std::size_t i = 0; i < count * n_lanes; ++i)
      as_doubles(&rows[k * count])[i] = box.coordinate(k, points[i < points.size() ? i : 0][k]);
  std::fill_n(&rows[time_row * count], count, Vec(time));
  return rows;
}
} // namespace ridg::internal
