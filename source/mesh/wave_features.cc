#include <ridg/mesh/wave_features.h>

#include <ridg/base/errors.h>

#include <fmt/format.h>

#include <algorithm>

namespace ridg::internal
{
void add_layers(const Box &box, const std::optional<int> cells, Problem &problem)
{
  const int thickest = 10;
  const int thinnest = 4;
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    int total = 0;
    for (const unsigned int face : {2 * k, 2 * k + 1})
      if (problem.has(face, Boundary::absorbing))
        total += problem.layer_cells[face] =
            cells.value_or(std::clamp(box.cells[k] / 4, thinnest, thickest));
    if (total >= box.cells[k])
      throw InputError(
          fmt::format("the absorbing layers across {} take {} cells, and the box has {}. They lie "
                      "inside it, so give it more cells, or make them thinner.",
                      "xyz"[k], total, box.cells[k]));
  }
}

void require_inside(const Box &box, const std::vector<Coordinates> &points, const std::string &name)
{
  for (std::size_t i = 0; i < points.size(); ++i)
    for (unsigned int k = 0; k < box.dim; ++k)
      if (!(points[i][k] >= box.lower[k] && points[i][k] <= box.upper[k]))
        throw InputError(fmt::format("{} {} lies outside the box. Keep {} between {} and {}.", name,
                                     i + 1, "xyz"[k], box.lower[k], box.upper[k]));
}

std::string find_in_layer(const Box &box, const Problem &problem,
                          const std::vector<Coordinates> &points, const std::string &name)
{
  for (std::size_t i = 0; i < points.size(); ++i)
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      const double low = box.coordinate(k, problem.layer_cells[2 * k]);
      const double high = box.coordinate(k, box.cells[k] - problem.layer_cells[2 * k + 1]);
      if (const double slack = 1e-6 * box.cell_size(k);
          points[i][k] < low - slack || points[i][k] > high + slack)
        return fmt::format("{} {} lies in an absorbing layer, where waves are damped. Keep {} "
                           "between {:.6g} and {:.6g}, or widen the box.",
                           name, i + 1, "xyz"[k], low, high);
    }
  return "";
}
} // namespace ridg::internal
