#include <ridg/output/vtu.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/data_out.h>

#include <sstream>

namespace ridg::internal
{
namespace
{
using Interpretation = dealii::DataComponentInterpretation::DataComponentInterpretation;

template <int dim>
class PhysicalVariables : public dealii::DataPostprocessor<dim>
{
public:
  explicit PhysicalVariables(Problem problem) : problem(std::move(problem))
  {
    names = this->problem.component_names;
    kinds.assign(names.size(), dealii::DataComponentInterpretation::component_is_scalar);
    for (const unsigned int first : this->problem.vectors)
      for (unsigned int c = first; c < first + dim; ++c)
      {
        names[c].erase(names[c].rfind('_'));
        kinds[c] = dealii::DataComponentInterpretation::component_is_part_of_vector;
      }
  }

  void evaluate_scalar_field(const dealii::DataPostprocessorInputs::Scalar<dim> &inputs,
                             std::vector<dealii::Vector<double>> &outputs) const override
  {
    convert([&](std::size_t point, std::size_t) { return inputs.solution_values[point]; }, outputs);
  }

  void evaluate_vector_field(const dealii::DataPostprocessorInputs::Vector<dim> &inputs,
                             std::vector<dealii::Vector<double>> &outputs) const override
  {
    convert([&](std::size_t point, std::size_t c) { return inputs.solution_values[point][c]; },
            outputs);
  }

  std::vector<std::string> get_names() const override { return names; }
  std::vector<Interpretation> get_data_component_interpretation() const override { return kinds; }
  dealii::UpdateFlags get_needed_update_flags() const override { return dealii::update_values; }

private:
  template <typename Conserved>
  void convert(const Conserved &conserved, std::vector<dealii::Vector<double>> &outputs) const
  {
    const std::size_t count = n_vectors(outputs.size());
    const std::size_t m = problem.n_components();
    std::vector<Vec> values(m * count, Vec(1.0));
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t point = 0; point < outputs.size(); ++point)
        as_doubles(&values[c * count])[point] = conserved(point, c);
    problem.to_physical(count, values.data());
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t point = 0; point < outputs.size(); ++point)
        outputs[point][c] = as_doubles(&values[c * count])[point];
  }

  Problem problem;
  std::vector<std::string> names;
  std::vector<Interpretation> kinds;
};

template <int dim>
class Formatter
{
public:
  Formatter(Space cells, const dealii::Triangulation<dim> &triangulation, const Problem &problem,
            const unsigned int subdivisions, const bool marks_limited_cells)
      : space(std::move(cells)), dofs(triangulation), variables(problem),
        subdivisions(subdivisions), marks_limited_cells(marks_limited_cells)
  {
    const unsigned int degree = space.modes.degree;
    if (space.modes.basis == Basis::P)
      distribute(dealii::FE_DGP<dim>(degree));
    else
      distribute(dealii::FE_DGQLegendre<dim>(degree));
  }

  VtuText format(const State &state, const CellFlags &limited, const double time,
                 const std::vector<std::string> &piece_names) const
  {
    dealii::LinearAlgebra::distributed::Vector<double> solution(dofs.locally_owned_dofs(),
                                                                space.communicator().get());
    std::vector<dealii::types::global_dof_index> indices(space.dofs_per_cell());
    dealii::Vector<double> marks(dofs.get_triangulation().n_active_cells());
    for (const auto &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        cell->get_dof_indices(indices);
        const std::size_t number = space.mesh->cell_of_active(cell->active_cell_index());
        for (std::size_t i = 0; i < indices.size(); ++i)
          solution[indices[i]] = state[number * indices.size() + i];
        marks[cell->active_cell_index()] = marks_limited_cells ? limited[number] : 0;
      }

    dealii::DataOutBase::VtkFlags flags;
    flags.time = time;
    flags.print_date_and_time = false;
    flags.compression_level = dealii::DataOutBase::VtkFlags::best_speed;
    dealii::DataOut<dim> out;
    out.set_flags(flags);
    out.attach_dof_handler(dofs);
    out.add_data_vector(solution, variables);
    if (marks_limited_cells)
      out.add_data_vector(marks, "limited", dealii::DataOut<dim>::type_cell_data);
    out.build_patches(subdivisions);

    std::ostringstream piece;
    std::ostringstream index;
    if (space.mesh->n_owned() > 0)
      out.write_vtu(piece);
    if (!piece_names.empty())
      out.write_pvtu_record(index, piece_names);
    return {piece.str(), index.str()};
  }

private:
  void distribute(const dealii::FiniteElement<dim> &scalar)
  {
    if (space.n_components == 1)
      dofs.distribute_dofs(scalar);
    else
      dofs.distribute_dofs(dealii::FESystem<dim>(scalar, space.n_components));
  }

  Space space;
  dealii::DoFHandler<dim> dofs;
  PhysicalVariables<dim> variables;
  unsigned int subdivisions;
  bool marks_limited_cells;
};
} // namespace

VtuFormatter make_vtu_formatter(const Space &space, const Problem &problem,
                                const unsigned int subdivisions, const bool marks_limited_cells)
{
  const auto make = [&](const auto &triangulation) -> VtuFormatter
  {
    constexpr int dim = std::decay_t<decltype(*triangulation)>::dimension;
    auto formatter = std::make_shared<Formatter<dim>>(space, *triangulation, problem, subdivisions,
                                                      marks_limited_cells);
    return [formatter](const auto &...arguments) { return formatter->format(arguments...); };
  };
  return std::visit(make, space.mesh->triangulation);
}
} // namespace ridg::internal
