#include <ridg/mesh/mesh.h>

#include <ridg/base/threads.h>

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>
#include <deal.II/meshworker/mesh_loop.h>

#include <algorithm>
#include <cmath>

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

/// Tells which positions touch some cells.
class Footprint
{
public:
  /// The cells must be in the order of the box.
  Footprint(const Box &box, const std::vector<Index> &cells) : box(box)
  {
    for (unsigned int k = 0; k < max_dimension; ++k)
    {
      layers[k].resize(box.cells[k]);
      for (const Index &cell : cells)
        for (const int step : {-1, 0, 1})
          layers[k][(cell[k] + step + box.cells[k]) % box.cells[k]] = true;
    }
    for (const Index &cell : cells)
      numbers.push_back(flatten(cell, box.cells));
  }

  bool touches(const Index &position) const
  {
    if (!layers[0][position[0]] || !layers[1][position[1]] || !layers[2][position[2]])
      return false;
    bool found = false;
    const Index centre = cube(box.dim, 2) - Index{1, 1, 1};
    for_each_index(cube(box.dim, 3),
                   [&](const Index &place)
                   {
                     const Index other = box.wrapped(position + place - centre);
                     found = found || (is_within(other, box.cells) &&
                                       std::binary_search(numbers.begin(), numbers.end(),
                                                          flatten(other, box.cells)));
                   });
    return found;
  }

private:
  const Box &box;
  /// Those within one of a cell, which settles most positions.
  std::array<std::vector<bool>, max_dimension> layers;
  std::vector<std::size_t> numbers;
};

void loop_over_level(const Mesh &mesh, const CellWorker &worker,
                     const std::function<void(const std::vector<double> &)> &collect)
{
  const std::size_t cells_at_once = 1024;
  std::vector<CellWorker> workers(n_threads(), worker);
  std::vector<std::vector<double>> results(cells_at_once);
  for (std::size_t first = 0; first < mesh.n_owned(); first += cells_at_once)
  {
    results.resize(std::min<std::size_t>(cells_at_once, mesh.n_owned() - first));
    parallel_for(results.size(), workers.size(),
                 [&](const std::size_t i, const unsigned int w)
                 { workers[w](first + i, results[i]); });
    for (const std::vector<double> &result : results)
      if (!result.empty())
        collect(result);
  }
}
} // namespace

Mesh::Mesh(const Box &box, AnyTriangulation triangulation, MPI_Comm communicator,
           const std::vector<unsigned int> &solid_ids,
           const std::function<bool(const Index &)> &is_solid)
    : box(box), triangulation(std::move(triangulation)), communicator(communicator)
{
  std::visit([&](const auto &cells) { read_cells(*cells, solid_ids, is_solid); },
             this->triangulation);
}

template <int dim>
void Mesh::read_cells(const dealii::Triangulation<dim, dim> &all_cells,
                      const std::vector<unsigned int> &solid_ids,
                      const std::function<bool(const Index &)> &is_solid)
{
  std::vector<Cell<dim>> cells;
  local_cells.assign(all_cells.n_active_cells(), no_cell);
  const auto add_in_order = [&](const auto &is_wanted)
  {
    std::vector<std::pair<std::size_t, Cell<dim>>> found;
    for (const auto &cell : all_cells.active_cell_iterators())
      if (is_wanted(cell) &&
          std::count(solid_ids.begin(), solid_ids.end(), cell->material_id()) == 0 &&
          !(is_solid && is_solid(lattice_position<dim>(cell, box))))
        found.emplace_back(flatten(lattice_position<dim>(cell, box), box.cells), cell);
    std::sort(found.begin(), found.end(),
              [](const auto &a, const auto &b) { return a.first < b.first; });
    for (const auto &[number, cell] : found)
    {
      local_cells[cell->active_cell_index()] = static_cast<int>(cells.size());
      cells.push_back(cell);
      positions.push_back(unflatten(number, box.cells));
    }
  };
  add_in_order([](const auto &cell) { return cell->is_locally_owned(); });
  owned_count = cells.size();
  global_count = static_cast<std::size_t>(communicator.sum(owned_count));

  // Ghosts are found by position, since no path through faces may lead round a solid corner.
  const Footprint footprint(box, positions);
  if (communicator.size() > 1)
    add_in_order(
        [&](const auto &cell)
        { return cell->is_ghost() && footprint.touches(lattice_position<dim>(cell, box)); });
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

int Mesh::find_among(const Index &position, const unsigned int begin, const unsigned int end) const
{
  const auto last = positions.begin() + end;
  const auto found = std::lower_bound(positions.begin() + begin, last, position,
                                      [&](const Index &a, const Index &b)
                                      { return flatten(a, box.cells) < flatten(b, box.cells); });
  return found != last && *found == position ? static_cast<int>(found - positions.begin())
                                             : no_cell;
}

int Mesh::find_owned(const Index &position) const
{
  return find_among(position, 0, owned_count);
}

int Mesh::find(const Index &position) const
{
  const int owned = find_owned(position);
  return owned != no_cell ? owned : find_among(position, owned_count, n_local());
}

/// A point within 1e-10 cells of a face counts as on it, so that rounding does not pick the side.
int Mesh::find(const Coordinates &point) const
{
  int found = no_cell;
  for_each_index(cube(box.dim, 2),
                 [&](const Index &is_below)
                 {
                   Index cell{};
                   for (unsigned int k = 0; k < box.dim; ++k)
                     cell[k] =
                         std::min(static_cast<int>((point[k] - box.lower[k]) / box.cell_size(k) +
                                                   (is_below[k] == 0 ? 1e-10 : -1e-10)),
                                  box.cells[k] - 1);
                   found = found == no_cell ? find(cell) : found;
                 });
  return found;
}

std::string Mesh::describe_greatest(const std::vector<double> &values) const
{
  const auto most = std::max_element(values.begin(), values.end());
  const double own = most == values.end() ? -HUGE_VAL : *most;
  const bool is_here = own == communicator.max(own) && most != values.end();
  return communicator.first_nonempty(is_here ? box.describe(position(most - values.begin())) : "");
}

int Mesh::walk(const int start, const Index &offset) const
{
  int cell = start;
  for (unsigned int k = 0; k < box.dim; ++k)
    for (int step = 0; step < std::abs(offset[k]) && cell != no_cell; ++step)
      cell = neighbor(cell, offset[k] < 0 ? 2 * k : 2 * k + 1);
  return cell == no_cell && has_gaps() ? find(box.wrapped(positions[start] + offset)) : cell;
}

void loop_over_cells(const Mesh &mesh, const CellWorker &worker,
                     const std::function<void(const std::vector<double> &)> &collect)
{
  if (mesh.tiles)
    return loop_over_level(mesh, worker, collect);
  const auto work = [&](const auto &cell, CellWorker &own_worker, std::vector<double> &result)
  {
    if (const int number = mesh.cell_of_active(cell->active_cell_index()); number != Mesh::no_cell)
      own_worker(number, result);
  };
  // mesh_loop also calls the copier for cells of other ranks, with a fresh, empty result.
  const auto copy = [&](const std::vector<double> &result)
  {
    if (!result.empty())
      collect(result);
  };
  const unsigned int queue_length = 2 * dealii::MultithreadInfo::n_threads();
  // Cells per task: enough to pay for handing it out.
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
