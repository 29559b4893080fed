#pragma once

#include <ridg/base/communicator.h>
#include <ridg/mesh/tile_set.h>

#include <cassert>
#include <functional>
#include <memory>
#include <variant>
#include <vector>

namespace dealii
{
template <int dim, int spacedim>
class Triangulation;
}

namespace ridg::internal
{
template <int dim>
using TriangulationPointer = std::shared_ptr<const dealii::Triangulation<dim, dim>>;

/// A pointer type that does not need deal.II's headers, which take long to compile.
using AnyTriangulation =
    std::variant<TriangulationPointer<1>, TriangulationPointer<2>, TriangulationPointer<3>>;

/// This rank's cells as flat tables, read once from deal.II's cell-neighbour iterators. Owned cells
/// come first, x fastest; then the ghost cells that touch them, at corners and periodic wraps too.
/// Solid cells are not among them, and so are the neighbour of none.
class Mesh
{
public:
  static constexpr int no_cell = -1;

  /// Cells are solid if they are missing, or have one of these material ids, or `is_solid` says so.
  /// Collective.
  Mesh(const Box &box, AnyTriangulation triangulation, MPI_Comm communicator,
       const std::vector<unsigned int> &solid_ids = {},
       const std::function<bool(const Index &)> &is_solid = {});

  /// A level, which has no triangulation. Collective.
  Mesh(std::shared_ptr<const TileSet> tiles, MPI_Comm communicator,
       const std::function<bool(const Index &)> &is_solid);

  /// On all ranks together.
  std::size_t n_global() const { return global_count; }
  bool has_gaps() const { return global_count < volume(box.cells); }
  /// Whether a place in the box lacks a cell because the level ends there, and not because it is
  /// solid.
  bool ends_at(const Index &position) const { return tiles && tiles->find(position) < 0; }
  bool ends_at(const unsigned int cell, const unsigned int face) const
  {
    return tiles && neighbor(cell, face) == no_cell && !box.is_boundary(positions[cell], face) &&
           ends_at(box.wrapped(positions[cell] + face_offset(face)));
  }

  unsigned int n_owned() const { return owned_count; }
  unsigned int n_local() const { return positions.size(); }
  bool is_ghost(const int cell) const { return cell >= static_cast<int>(owned_count); }

  const Index &position(const unsigned int cell) const { return positions[cell]; }
  int ghost_owner(const unsigned int cell) const { return ghost_owners[cell - owned_count]; }

  /// A number for the cell that is the same on every partition.
  std::size_t global_number(const unsigned int cell) const
  {
    return flatten(positions[cell], box.cells);
  }

  /// The owned cell at a position, or no_cell.
  int find_owned(const Index &position) const;
  /// The same among all local cells.
  int find(const Index &position) const;
  /// The local cell that holds a point, or no_cell. On a face, that is the one above unless it is
  /// solid.
  int find(const Coordinates &point) const;

  int neighbor(const unsigned int cell, const unsigned int face) const
  {
    assert(cell < n_local() && face < 2 * box.dim);
    return neighbors[std::size_t{2} * box.dim * cell + face];
  }

  /// The local cell that lies `offset` cells away, or no_cell.
  int walk(int start, const Index &offset) const;

  /// Calls `visit` with a cell and each local cell that shares a face, an edge or a corner with it.
  template <typename Visitor>
  void for_each_touching(const int cell, const Visitor &visit) const
  {
    const Index centre = cube(box.dim, 2) - Index{1, 1, 1};
    for_each_index(cube(box.dim, 3),
                   [&](const Index &place)
                   {
                     if (const int other = walk(cell, place - centre); other != no_cell)
                       visit(other);
                   });
  }

  /// Where the greatest of all ranks' values lies, as text. There is one per owned cell.
  /// Collective.
  std::string describe_greatest(const std::vector<double> &values) const;

  /// The local number of deal.II's active cell, or no_cell.
  int cell_of_active(const unsigned int active_index) const { return local_cells[active_index]; }

  const Box box;
  const AnyTriangulation triangulation;
  const std::shared_ptr<const TileSet> tiles; ///< only of a level
  const Communicator communicator;

private:
  template <int dim>
  void read_cells(const dealii::Triangulation<dim, dim> &cells,
                  const std::vector<unsigned int> &solid_ids,
                  const std::function<bool(const Index &)> &is_solid);
  void add_ghosts(const std::function<bool(const Index &)> &is_solid);
  void link_by_position();
  int find_among(const Index &position, unsigned int begin, unsigned int end) const;

  unsigned int owned_count = 0;
  std::size_t global_count = 0;
  std::vector<Index> positions;
  std::vector<int> ghost_owners;
  std::vector<int> neighbors;
  std::vector<int> local_cells;
};

/// Triangulates and partitions a box. No tile of `tile_size` cells per side is split between ranks.
/// `is_solid` is asked of the position of each cell. With a `cost` of each, tiles must be single
/// cells.
std::shared_ptr<const Mesh> make_mesh(const Box &box, unsigned int tile_size, MPI_Comm communicator,
                                      const std::function<bool(const Index &)> &is_solid = {},
                                      const std::function<unsigned int(const Index &)> &cost = {});

/// Whether make_mesh() gives each rank only its own part of the triangulation, through p4est.
bool is_distributed(const Box &box, unsigned int tile_size, int n_ranks);

using CellWorker = std::function<void(unsigned int cell, std::vector<double> &result)>;

/// MeshWorker::mesh_loop over the owned cells. Each thread gets a copy of `worker`, which may so
/// hold scratch memory. `collect` sees every result that is not empty, in a fixed order.
void loop_over_cells(const Mesh &mesh, const CellWorker &worker,
                     const std::function<void(const std::vector<double> &)> &collect);
} // namespace ridg::internal
