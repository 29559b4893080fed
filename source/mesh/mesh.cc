#include <ridg/mesh/mesh.h>

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>
#include <deal.II/meshworker/mesh_loop.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
template <int dim>
using Cell = typename dealii::Triangulation<dim>::active_cell_iterator;

/// Calls `visit` with the cell across a face or a periodic wrap, if this rank knows that cell.
template <int dim, typename Visitor>
void visit_neighbor(const Cell<dim> &cell, const unsigned int face, const Visitor &visit)
{
  if (cell->at_boundary(face) && !cell->has_periodic_neighbor(face))
    return;
  const auto neighbor = cell->neighbor_or_periodic_neighbor(face);
  if (neighbor->is_active() && !neighbor->is_artificial())
    visit(Cell<dim>(neighbor));
}

template <int dim>
Index lattice_position(const Cell<dim> &cell, const Box &box)
{
  Index position{};
  for (unsigned int k = 0; k < dim; ++k)
    position[k] =
        static_cast<int>(std::lround((cell->vertex(0)[k] - box.lower[k]) / box.cell_size(k)));
  return position;
}
} // namespace

Mesh::Mesh(const Box &box, AnyTriangulation triangulation, MPI_Comm communicator)
    : box(box), triangulation(std::move(triangulation)), communicator(communicator)
{
  std::visit([&](const auto &cells) { read_cells(*cells); }, this->triangulation);
}

template <int dim>
void Mesh::read_cells(const dealii::Triangulation<dim, dim> &all_cells)
{
  std::vector<Cell<dim>> cells;
  local_cells.assign(all_cells.n_active_cells(), no_cell);
  const auto add = [&](const Cell<dim> &cell)
  {
    if (int &number = local_cells[cell->active_cell_index()]; number == no_cell)
    {
      number = static_cast<int>(cells.size());
      cells.push_back(cell);
      positions.push_back(lattice_position<dim>(cell, box));
    }
  };

  std::vector<std::pair<std::size_t, Cell<dim>>> owned;
  for (const auto &cell : all_cells.active_cell_iterators())
    if (cell->is_locally_owned())
      owned.emplace_back(flatten(lattice_position<dim>(cell, box), box.cells), cell);
  std::sort(owned.begin(), owned.end(),
            [](const auto &a, const auto &b) { return a.first < b.first; });
  for (const auto &entry : owned)
    add(entry.second);
  owned_count = cells.size();

  // Growing by one direction after the other reaches the corners.
  if (communicator.size() > 1)
    for (unsigned int k = 0; k < dim; ++k)
      for (std::size_t i = 0, n_before = cells.size(); i < n_before; ++i)
        for (const unsigned int face : {2 * k, 2 * k + 1})
          visit_neighbor<dim>(Cell<dim>(cells[i]), face, add);

  for (std::size_t i = owned_count; i < cells.size(); ++i)
    ghost_owners.push_back(cells[i]->subdomain_id());

  neighbors.assign(cells.size() * 2 * dim, no_cell);
  for (std::size_t i = 0; i < cells.size(); ++i)
    for (unsigned int face = 0; face < 2 * dim; ++face)
      visit_neighbor<dim>(cells[i], face,
                          [&](const Cell<dim> &other) {
                            neighbors[i * 2 * dim + face] = local_cells[other->active_cell_index()];
                          });
}

int Mesh::find_owned(const Index &position) const
{
  const auto end = positions.begin() + owned_count;
  const auto found = std::lower_bound(positions.begin(), end, position,
                                      [&](const Index &a, const Index &b)
                                      { return flatten(a, box.cells) < flatten(b, box.cells); });
  return found != end && *found == position ? static_cast<int>(found - positions.begin()) : no_cell;
}

int Mesh::walk(int cell, const Index &offset) const
{
  for (unsigned int k = 0; k < box.dim; ++k)
    for (int step = 0; step < std::abs(offset[k]) && cell != no_cell; ++step)
      cell = neighbor(cell, offset[k] < 0 ? 2 * k : 2 * k + 1);
  return cell;
}

void loop_over_cells(const Mesh &mesh, const CellWorker &worker,
                     const std::function<void(const std::vector<double> &)> &collect)
{
  const auto work = [&](const auto &cell, CellWorker &own_worker, std::vector<double> &result)
  { own_worker(mesh.cell_of_active(cell->active_cell_index()), result); };
  // mesh_loop also calls the copier for cells of other ranks, with a fresh, empty result.
  const auto copy = [&](const std::vector<double> &result)
  {
    if (!result.empty())
      collect(result);
  };
  const unsigned int queue_length = 2 * dealii::MultithreadInfo::n_threads();
  const unsigned int chunk_size = 256;
  std::visit(
      [&](const auto &cells)
      {
        dealii::MeshWorker::mesh_loop(cells->begin_active(), cells->end(), work, copy, worker,
                                      std::vector<double>(), dealii::MeshWorker::assemble_own_cells,
                                      {}, {}, queue_length, chunk_size);
      },
      mesh.triangulation);
}
} // namespace ridg::internal
