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
/// Relative to a cell: far above the rounding of vertices, and far below any deliberate grading.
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

/// Whether a cell's low or high face lies in the box's.
template <typename Cell>
bool lies_on(const Box &box, const Cell &cell, const unsigned int face)
{
  const unsigned int k = face / 2;
  return std::abs(cell->center()[k] - (face % 2 == 0 ? box.lower[k] : box.upper[k])) <
         box.cell_size(k);
}

template <int dim>
void find_sides(const dealii::Triangulation<dim, dim> &triangulation, Box &box)
{
  const Communicator ranks(communicator_of(triangulation));
  std::vector<double> is_periodic(dim);
  std::vector<double> is_open(dim);
  std::vector<std::size_t> inner_faces;
  bool is_shifted = false;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
      for (unsigned int face = 0; face < 2 * dim; ++face)
      {
        const unsigned int k = face / 2;
        Index corner{};
        for (unsigned int l = 0; l < dim; ++l)
        {
          const double place = (cell->face(face)->vertex(0)[l] - box.lower[l]) / box.cell_size(l);
          corner[l] = static_cast<int>(std::lround(place));
          is_shifted = is_shifted || std::abs(place - corner[l]) > tolerance * box.cells[l];
        }
        if (cell->at_boundary(face) && lies_on(box, cell, face))
          (cell->has_periodic_neighbor(face) ? is_periodic : is_open)[k] = 1;
        else if (cell->at_boundary(face))
          inner_faces.push_back(flatten(corner, box.cells) * dim + k);
      }
  if (ranks.any(is_shifted))
    refuse("has parts whose cells are shifted against each other");

  // The surface of a hole belongs to one cell only.
  std::sort(inner_faces.begin(), inner_faces.end());
  if (ranks.any(std::adjacent_find(inner_faces.begin(), inner_faces.end()) != inner_faces.end()))
    refuse("has a slit");
  ranks.max(is_periodic);
  ranks.max(is_open);
  for (unsigned int k = 0; k < dim; ++k)
  {
    if (is_periodic[k] > 0 && is_open[k] > 0)
      refuse("has a face that is periodic only in part");
    box.sides[2 * k] = box.sides[2 * k + 1] = is_open[k] > 0;
  }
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

  for (const auto &cell : triangulation.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    levels.include(cell->level());
    is_skew = is_skew || !is_upright_box<dim>(cell);
    if (is_skew)
      continue;
    for (unsigned int k = 0; k < dim; ++k)
    {
      sizes[k].include(cell->vertex(1U << k)[k] - cell->vertex(0)[k]);
      coordinates[k].include(cell->vertex(0)[k]);
      coordinates[k].include(cell->vertex(1U << k)[k]);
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
  find_sides(triangulation, box);
  return box;
}

template <int dim>
FaceParts find_face_parts(const dealii::Triangulation<dim, dim> &triangulation, const Box &box,
                          const unsigned int face,
                          const std::function<Boundary(unsigned int)> &kind_of_id)
{
  FaceParts parts = box.face_parts(face);
  std::vector<double> kinds(parts.kinds.size(), -1);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned() && lies_on(box, cell, face))
    {
      Index place{};
      for (unsigned int k = 0; k < dim; ++k)
        place[k] = k == face / 2
                       ? 0
                       : static_cast<int>((cell->center()[k] - box.lower[k]) / box.cell_size(k));
      kinds[flatten(place, parts.extent)] =
          static_cast<int>(kind_of_id(cell->face(face)->boundary_id()));
    }
  Communicator(communicator_of(triangulation)).max(kinds);
  // Where cells are missing, any kind that occurs will do.
  const double filler = *std::max_element(kinds.begin(), kinds.end());
  std::transform(kinds.begin(), kinds.end(), parts.kinds.begin(),
                 [&](const double kind)
                 { return static_cast<Boundary>(static_cast<int>(kind < 0 ? filler : kind)); });
  return parts;
}

template FaceParts find_face_parts(const dealii::Triangulation<1, 1> &, const Box &, unsigned int,
                                   const std::function<Boundary(unsigned int)> &);
template FaceParts find_face_parts(const dealii::Triangulation<2, 2> &, const Box &, unsigned int,
                                   const std::function<Boundary(unsigned int)> &);
template FaceParts find_face_parts(const dealii::Triangulation<3, 3> &, const Box &, unsigned int,
                                   const std::function<Boundary(unsigned int)> &);
template Box find_box(const dealii::Triangulation<1, 1> &);
template Box find_box(const dealii::Triangulation<2, 2> &);
template Box find_box(const dealii::Triangulation<3, 3> &);
} // namespace ridg::internal
