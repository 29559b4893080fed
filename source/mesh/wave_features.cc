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

bool is_in_layer(const Box &box, const Problem &problem, const Index &cell)
{
  for (unsigned int k = 0; k < box.dim; ++k)
    if (cell[k] < problem.layer_cells[2 * k] ||
        cell[k] >= box.cells[k] - problem.layer_cells[2 * k + 1])
      return true;
  return false;
}

bool is_edge_of_layers(const Mesh &mesh, const Problem &problem, const unsigned int cell,
                       const unsigned int face)
{
  const int other = mesh.neighbor(cell, face);
  return other != Mesh::no_cell && is_in_layer(mesh.box, problem, mesh.position(cell)) !=
                                       is_in_layer(mesh.box, problem, mesh.position(other));
}

std::vector<unsigned int> cells_before_layer(const Mesh &mesh, const Problem &problem,
                                             const unsigned int face)
{
  const int thickness = problem.layer_cells[face];
  const int edge = face % 2 == 0 ? thickness : mesh.box.cells[face / 2] - 1 - thickness;
  std::vector<unsigned int> cells;
  for (unsigned int cell = 0; cell < mesh.n_owned() && thickness > 0; ++cell)
    if (mesh.position(cell)[face / 2] == edge && is_edge_of_layers(mesh, problem, cell, face))
      cells.push_back(cell);
  return cells;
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
