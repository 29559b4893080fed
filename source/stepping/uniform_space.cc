#include <ridg/stepping/uniform_space.h>

namespace ridg::internal
{
Space make_uniform_space(const Setup &setup, MPI_Comm communicator)
{
  const Box &box = setup.box;
  const Problem &problem = setup.problem;
  std::optional<CutGeometry> geometry = setup.cut_geometry();
  std::function<bool(const Index &)> is_solid;
  if (setup.solid)
    is_solid = [&](const Index &cell) { return setup.is_solid(geometry, cell); };
  // Roughly, over a cell with a stencil or in sub-steps, and with the plain cells that lose their
  // stencil.
  const unsigned int cost_of_cut_cell = setup.scheme.path == Path::mixed ? 60 : 12;
  // The Hierarchy balances the other laws, whose work moves.
  std::function<unsigned int(const Index &)> cost;
  if (setup.scheme.is_linear() && (setup.solid || (geometry && !geometry->elements.empty())))
    cost = [&](const Index &cell)
    {
      return geometry && geometry->is_cut(cell) ? cost_of_cut_cell
                                                : (setup.is_solid(geometry, cell) ? 0 : 1);
    };
  const std::shared_ptr<const Mesh> mesh =
      make_mesh(box, tile_size(box, problem, setup.scheme), communicator, is_solid, cost);
  return setup.space_on(mesh, std::move(geometry));
}
} // namespace ridg::internal
