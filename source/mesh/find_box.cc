#include <ridg/mesh/find_box.h>

#include <ridg/base/errors.h>

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>
#include <ridg/base/versions.h>

namespace ridg::internal
{
namespace
{
constexpr double tolerance = 1e-8;

/// Keeps the least and the greatest of a figure over all ranks' cells.
struct Range
{
  void include(const double value)
  {
    negated_and_greatest[0] = std::max(negated_and_greatest[0], -value);
    negated_and_greatest[1] = std::max(negated_and_greatest[1], value);
  }

  std::pair<double, double> over(const Communicator &ranks)
  {
    ranks.max(negated_and_greatest);
    return {-negated_and_greatest[0], negated_and_greatest[1]};
  }

  std::vector<double> negated_and_greatest{-HUGE_VAL, -HUGE_VAL};
};

template <int dim, typename Cell>
bool is_upright_box(const Cell &cell)
{
  if (!cell->reference_cell().is_hyper_cube())
    return false;
  const auto diagonal = cell->vertex(cell->n_vertices() - 1) - cell->vertex(0);
  for (const unsigned int v : cell->vertex_indices())
    for (unsigned int k = 0; k < dim; ++k)
      if (std::abs(cell->vertex(v)[k] - cell->vertex(0)[k] - (v >> k & 1U) * diagonal[k]) >=
          tolerance * diagonal[k])
        return false;
  return true;
}

[[noreturn]] void refuse(const std::string &reason)
{
  throw InputError("ridg needs a box of equal cells, but this mesh " + reason +
                   ". Use GridGenerator::subdivided_hyper_rectangle and global refinement.");
}
} // namespace

template <int dim>
Box find_box(const dealii::Triangulation<dim, dim> &triangulation)
{
  const Communicator ranks(communicator_of(triangulation));
  Range levels;
  std::array<Range, dim> sizes;
  std::array<Range, dim> coordinates;
  bool is_skew = false;
  std::vector<double> has_open_face(2 * dim);
  for (const auto &cell : triangulation.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    levels.include(cell->level());
    is_skew = is_skew || !is_upright_box<dim>(cell);
    for (unsigned int k = 0; k < dim && !is_skew; ++k)
    {
      sizes[k].include(cell->vertex(1U << k)[k] - cell->vertex(0)[k]);
      coordinates[k].include(cell->vertex(0)[k]);
      coordinates[k].include(cell->vertex(1U << k)[k]);
      for (const unsigned int face : {2 * k, 2 * k + 1})
        if (cell->at_boundary(face) && !cell->has_periodic_neighbor(face))
          ++has_open_face[face];
    }
  }

  if (ranks.any(is_skew))
    refuse("is curved, skewed or turned: its cells are not boxes along the axes");
  if (const auto [coarsest, finest] = levels.over(ranks); coarsest != finest)
    refuse(coarsest < finest ? "is locally refined" : "is empty");
  Box box;
  box.dim = dim;
  for (unsigned int k = 0; k < dim; ++k)
  {
    const auto [smallest, largest] = sizes[k].over(ranks);
    if (largest > smallest * (1 + tolerance))
      refuse(std::string("is graded in ") + "xyz"[k]);
    std::tie(box.lower[k], box.upper[k]) = coordinates[k].over(ranks);
    box.cells[k] = static_cast<int>(std::lround((box.upper[k] - box.lower[k]) / largest));
  }
  if (volume(box.cells) != triangulation.n_global_active_cells())
    refuse("has holes or notches");

  ranks.sum(has_open_face);
  for (unsigned int face = 0; face < 2 * dim; ++face)
  {
    if (has_open_face[face] == 0)
      continue;
    if (has_open_face[face] != static_cast<double>(volume(with(box.cells, face / 2, 1))))
      refuse("has a slit, or a face that is periodic only in part");
    box.sides[face] = true;
  }
  return box;
}

template Box find_box(const dealii::Triangulation<1, 1> &);
template Box find_box(const dealii::Triangulation<2, 2> &);
template Box find_box(const dealii::Triangulation<3, 3> &);
} // namespace ridg::internal
