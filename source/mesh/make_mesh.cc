#include <ridg/mesh/mesh.h>

#include <ridg/mesh/tile_grid.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <ridg/base/versions.h>

namespace ridg::internal
{
namespace
{
/// p4est joins periodic faces in a time that grows with the square of the number of coarse cells.
constexpr std::size_t max_trees = 20000;

using CellCost = std::function<unsigned int(const Index &)>;

/// The coarsest mesh that global refinement takes to the box's cell counts.
struct CoarseMesh
{
  explicit CoarseMesh(const Box &box) : cells(box.cells)
  {
    const auto is_even = [](const int count) { return count % 2 == 0; };
    for (; std::all_of(cells.begin(), cells.begin() + box.dim, is_even); ++refinements)
      for (unsigned int k = 0; k < box.dim; ++k)
        cells[k] /= 2;
  }

  Index cells;
  unsigned int refinements = 0;
};

template <int dim>
Index cell_containing(const dealii::Point<dim> &point, const Box &box)
{
  Index cell{};
  for (unsigned int k = 0; k < dim; ++k)
    cell[k] = static_cast<int>((point[k] - box.lower[k]) / box.cell_size(k));
  return cell;
}

/// Pairs the faces by position, in linear time; GridTools::collect_periodic_faces searches for
/// them.
template <int dim>
void make_periodic(dealii::Triangulation<dim> &triangulation, const Box &coarse_box)
{
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;
  std::vector<Cell> cells(triangulation.n_cells(0));
  for (const Cell &cell : triangulation.cell_iterators())
    cells[flatten(cell_containing(cell->center(), coarse_box), coarse_box.cells)] = cell;

  std::vector<dealii::GridTools::PeriodicFacePair<Cell>> pairs;
  for (unsigned int k = 0; k < dim; ++k)
    if (coarse_box.is_periodic(k))
      for_each_index(with(coarse_box.cells, k, 1),
                     [&](const Index &low)
                     {
                       const Index high = with(low, k, coarse_box.cells[k] - 1);

                       pairs.push_back({{cells[flatten(low, coarse_box.cells)],
                                         cells[flatten(high, coarse_box.cells)]},
                                        {2 * k, 2 * k + 1},
                                        same_orientation,
                                        dealii::FullMatrix<double>()});
                     });
  if (!pairs.empty())
    triangulation.add_periodicity(pairs);
}

template <int dim>
void fill(dealii::Triangulation<dim> &triangulation, const Box &box, const CoarseMesh &coarse)
{
  dealii::Point<dim> lower;
  dealii::Point<dim> upper;
  for (unsigned int k = 0; k < dim; ++k)
  {
    lower[k] = box.lower[k];
    upper[k] = box.upper[k];
  }
  dealii::GridGenerator::subdivided_hyper_rectangle(
      triangulation, std::vector<unsigned int>(coarse.cells.begin(), coarse.cells.begin() + dim),
      lower, upper);
  Box coarse_box = box;
  coarse_box.cells = coarse.cells;
  make_periodic(triangulation, coarse_box);
  triangulation.refine_global(coarse.refinements);
}

/// Recursive coordinate bisection of the tiles.
unsigned int owner_of(Index tile, Index extent, unsigned int n_ranks)
{
  unsigned int owner = 0;
  while (n_ranks > 1)
  {
    // Among equal sides take the last, whose slabs are contiguous in memory.
    const auto k = extent.rend() - std::max_element(extent.rbegin(), extent.rend()) - 1;
    const unsigned int low_ranks = n_ranks / 2;
    const auto low_tiles = static_cast<int>(std::lround(1.0 * extent[k] * low_ranks / n_ranks));
    const bool is_low = tile[k] < low_tiles;
    extent[k] = is_low ? low_tiles : extent[k] - low_tiles;
    tile[k] -= is_low ? 0 : low_tiles;
    owner += is_low ? 0 : low_ranks;
    n_ranks = is_low ? low_ranks : n_ranks - low_ranks;
  }
  return owner;
}

/// The number of the first cell of each rank after the first, for slabs of equal cost.
std::vector<std::size_t> slab_starts(const Box &box, const CellCost &cost, const int n_ranks)
{
  double total = 0;
  for_each_index(box.cells, [&](const Index &cell) { total += cost(cell); });
  std::vector<std::size_t> starts;
  double so_far = 0;
  for_each_index(box.cells,
                 [&](const Index &cell)
                 {
                   if (so_far >= total * static_cast<double>(starts.size() + 1) / n_ranks &&
                       static_cast<int>(starts.size()) + 1 < n_ranks)
                     starts.push_back(flatten(cell, box.cells));
                   so_far += cost(cell);
                 });
  return starts;
}

/// Every rank holds all cells, though only its own part of the solution.
template <int dim>
TriangulationPointer<dim> make_shared_mesh(const Box &box, const CoarseMesh &coarse,
                                           const TileGrid &tiles, const Communicator &ranks,
                                           const CellCost &cost)
{
  using Shared = dealii::parallel::shared::Triangulation<dim>;
  auto triangulation =
      std::make_shared<Shared>(ranks.get(), Shared::none, false, Shared::partition_custom_signal);
  const auto partition =
      [cells = triangulation.get(), box, tiles, n_ranks = ranks.size(),
       starts = cost ? slab_starts(box, cost, ranks.size()) : std::vector<std::size_t>()]
  {
    for (const auto &cell : cells->active_cell_iterators())
    {
      const Index position = cell_containing(cell->center(), box);
      cell->set_subdomain_id(
          starts.empty()
              ? owner_of(tiles.tile_of(position), tiles.counts(), n_ranks)
              : std::upper_bound(starts.begin(), starts.end(), flatten(position, box.cells)) -
                    starts.begin());
    }
  };
  triangulation->signals.create.connect(partition);
  triangulation->signals.post_refinement.connect(partition);
  fill(*triangulation, box, coarse);
  return triangulation;
}

template <int dim>
TriangulationPointer<dim> make_forest(const Box &box, const CoarseMesh &coarse, const int tile_size,
                                      const Communicator &ranks, const CellCost &cost)
{
  auto triangulation =
      std::make_shared<dealii::parallel::distributed::Triangulation<dim>>(ranks.get());
  fill(*triangulation, box, coarse);
  if (tile_size == 1 && !cost)
    return triangulation;

  // p4est cuts its curve just after a cell that has weight, so only a tile's last cell gets any.
  const auto weight = [&](const auto &cell, auto /*status*/)
  {
    const Index position = cell_containing(cell->center(), box);
    const auto is_last = [&](const int index) { return (index + 1) % tile_size == 0; };
    return std::all_of(position.begin(), position.begin() + dim, is_last)
               ? (cost ? cost(position) : 1U)
               : 0U;
  };
  const boost::signals2::scoped_connection weighing = triangulation->signals.weight.connect(weight);
  triangulation->repartition();
  return triangulation;
}

template <int dim>
TriangulationPointer<dim> triangulate(const Box &box, const unsigned int tile_size,
                                      const Communicator &ranks, const CellCost &cost)
{
  const CoarseMesh coarse(box);
  if (ranks.size() == 1)
  {
    auto triangulation = std::make_shared<dealii::Triangulation<dim>>();
    fill(*triangulation, box, coarse);
    return triangulation;
  }
  if constexpr (dim > 1)
    if (is_distributed(box, tile_size, ranks.size()))
      return make_forest<dim>(box, coarse, static_cast<int>(tile_size), ranks, cost);
  return make_shared_mesh<dim>(box, coarse, TileGrid(box, tile_size), ranks, cost);
}
} // namespace

bool is_distributed(const Box &box, const unsigned int tile_size, const int n_ranks)
{
  const CoarseMesh coarse(box);
  return n_ranks > 1 && box.dim > 1 && power(2, coarse.refinements) % tile_size == 0 &&
         volume(coarse.cells) <= max_trees;
}

std::shared_ptr<const Mesh> make_mesh(const Box &box, const unsigned int tile_size,
                                      MPI_Comm communicator,
                                      const std::function<bool(const Index &)> &is_solid,
                                      const CellCost &cost)
{
  const Communicator ranks(communicator);
  AnyTriangulation triangulation;
  if (box.dim == 1)
    triangulation = triangulate<1>(box, tile_size, ranks, cost);
  else if (box.dim == 2)
    triangulation = triangulate<2>(box, tile_size, ranks, cost);
  else
    triangulation = triangulate<3>(box, tile_size, ranks, cost);
  return std::make_shared<Mesh>(box, std::move(triangulation), communicator,
                                std::vector<unsigned int>(), is_solid);
}
} // namespace ridg::internal
