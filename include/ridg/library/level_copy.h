#pragma once

#include <ridg/levels/hierarchy.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <set>

namespace ridg::internal
{
/// The level and the position of one of deal.II's cells in the box of the coarsest level.
template <typename Cell>
std::pair<int, Index> place_in_levels(const Cell &cell, const Box &box)
{
  const auto level =
      static_cast<int>(std::lround(std::log2(box.cell_size(0) / cell->extent_in_direction(0))));
  Index position{};
  for (unsigned int k = 0; k < box.dim; ++k)
    position[k] =
        static_cast<int>(std::ldexp((cell->center()[k] - box.lower[k]) / box.cell_size(k), level));
  return {level, position};
}

/// Makes the active cells of a triangulation those of the levels. Collective.
template <int dim>
void match_levels(const Hierarchy &hierarchy, dealii::Triangulation<dim> &triangulation)
{
  const Space &space = hierarchy.coarsest().space;
  std::vector<double> own;
  for (const std::unique_ptr<Level> &level : hierarchy.levels)
    for (unsigned int cell = 0; cell < level->mesh().n_owned(); ++cell)
      if (const auto [x, y, z] = level->mesh().position(cell); level->covered[cell] > 0)
        own.insert(own.end(), {1.0 * level->setup.problem.level, 1.0 * x, 1.0 * y, 1.0 * z});
  const std::vector<double> gathered = space.communicator().gather(own);
  const std::vector<int> all(gathered.begin(), gathered.end());
  std::set<std::pair<int, Index>> covered;
  for (std::size_t i = 0; i < all.size(); i += 4)
    covered.insert({all[i], {all[i + 1], all[i + 2], all[i + 3]}});

  // Each pass moves a cell by one level.
  for (std::size_t pass = 1; pass < hierarchy.plan.setups.size(); ++pass)
  {
    for (const auto &cell : triangulation.active_cell_iterators())
    {
      const auto [level, position] = place_in_levels(cell, space.box());
      if (!cell->is_locally_owned())
        continue;
      if (covered.count({level, position}) > 0)
        cell->set_refine_flag();
      else if (level > 0 &&
               covered.count({level - 1, {position[0] / 2, position[1] / 2, position[2] / 2}}) == 0)
        cell->set_coarsen_flag();
    }
    triangulation.execute_coarsening_and_refinement();
  }
}

/// Each rank asks the owners of its cells for their named variables. Collective.
template <int dim>
void copy_levels(const Hierarchy &hierarchy, const dealii::DoFHandler<dim> &dofs,
                 dealii::LinearAlgebra::distributed::Vector<double> &solution)
{
  const Space &space = hierarchy.coarsest().space;
  const std::size_t size = dofs.get_fe().n_dofs_per_cell();
  std::vector<std::vector<double>> questions(space.communicator().size());
  std::vector<std::vector<dealii::types::global_dof_index>> targets(questions.size());
  std::vector<dealii::types::global_dof_index> indices(size);
  for (const auto &cell : dofs.active_cell_iterators())
  {
    const auto [level, position] = place_in_levels(cell, space.box());
    if (!cell->is_locally_owned() || level < 0 ||
        level >= static_cast<int>(hierarchy.levels.size()))
      continue;
    const Mesh &mesh = hierarchy.levels[level]->mesh();
    if (const int owner = is_within(position, mesh.box.cells) ? mesh.tiles->owner_of(position) : -1;
        owner >= 0)
    {
      questions[owner].insert(
          questions[owner].end(),
          {1.0 * level, static_cast<double>(flatten(position, mesh.box.cells))});
      cell->get_dof_indices(indices);
      targets[owner].insert(targets[owner].end(), indices.begin(), indices.end());
    }
  }
  std::vector<std::vector<double>> answers;
  for (const std::vector<double> &list : space.communicator().trade(std::move(questions)))
  {
    std::vector<double> &values = answers.emplace_back(list.size() / 2 * size);
    for (std::size_t i = 0; i < list.size(); i += 2)
    {
      Level &level = *hierarchy.levels[static_cast<std::size_t>(list[i])];
      if (const int cell = level.mesh().find_owned(
              unflatten(static_cast<std::size_t>(list[i + 1]), level.space.box().cells));
          cell != Mesh::no_cell)
        std::copy_n(level.polynomial(cell), size, &values[i / 2 * size]);
    }
  }
  answers = space.communicator().trade(std::move(answers));
  for (std::size_t rank = 0; rank < answers.size(); ++rank)
    for (std::size_t i = 0; i < answers[rank].size(); ++i)
      solution[targets[rank][i]] = answers[rank][i];
}
} // namespace ridg::internal
