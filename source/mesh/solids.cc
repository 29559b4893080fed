#include <ridg/mesh/solids.h>

#include <ridg/base/errors.h>
#include <ridg/mesh/cut_cells.h>

#include <fmt/format.h>

namespace ridg::internal
{
void require_fluid(const Mesh &mesh)
{
  if (mesh.n_global() == 0)
    throw InputError(
        "all cells are solid. Give a condition, such as x^2 + y^2 < 1, that leaves some "
        "in which to solve the equation.");
}

void require_outside_solids(const Space &space, const std::vector<Coordinates> &points,
                            const std::string &name,
                            const std::function<bool(const Coordinates &)> &is_elsewhere)
{
  const Mesh &mesh = *space.mesh;
  std::vector<double> is_found(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    is_found[i] = mesh.find(points[i]) == Mesh::no_cell && !is_elsewhere(points[i]) ? 0 : 1;
  mesh.communicator.max(is_found);
  for (std::size_t i = 0; i < points.size(); ++i)
    if (space.cuts && space.cuts->is_in_solid(points[i]))
      throw InputError(fmt::format("{} {} lies inside a solid. Move it to the surface, or beyond.",
                                   name, i + 1));
    else if (is_found[i] == 0 && !(space.cuts && space.cuts->element_at(points[i]) >= 0))
      throw InputError(fmt::format("{} {} lies inside a solid, or a cell that counts as one. Move "
                                   "it to the surface, or beyond.",
                                   name, i + 1));
}

void require_solid_walls(const Equation &equation)
{
  if (equation.n_components() > 1 && !equation.has_walls())
    throw InputError("a solid reflects a vector, and this equation has none. Name a vector's "
                     "components like u_x, u_y.");
}
} // namespace ridg::internal
