#include <ridg/adaptive_solver.h>

#include <ridg/base/versions.h>
#include <ridg/library/arguments.h>
#include <ridg/library/level_copy.h>
#include <ridg/library/option_names.h>
#include <ridg/library/read_options.h>

namespace ridg
{
using namespace internal;

namespace
{
Refinement refinement_of(const LevelOptions &options, const unsigned int dim)
{
  require(options.levels >= 1 && options.levels <= 20,
          "LevelOptions::levels must be from 1 to 20.");
  require(options.tolerance.value_or(1) > 0, "LevelOptions::tolerance must be above 0.");
  const auto read = [&](const std::string &text)
  { return text.empty() ? Field() : Field(Expressions({text}, position_names(dim))); };
  Refinement refinement{options.levels, read(options.least_level), read(options.greatest_level)};
  refinement.is_fixed = refinement.least && !refinement.least.depends_on_time &&
                        options.least_level == options.greatest_level;
  refinement.tolerance = options.tolerance.value_or(refinement.tolerance);
  return refinement;
}

template <int dim>
Setup setup_with_levels(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
                        const dealii::Function<dim> &initial, const LevelOptions &levels,
                        const SolverOptions &options)
{
  const std::shared_ptr<const Mesh> mesh = read_mesh(dofs, *equation, options);
  require(initial.n_components == equation->n_named(),
          "the function needs one component per variable.");
  require(options.sections.empty(), "an AdaptiveSolver has no SolverOptions::sections.");
  Request request = read_options(dofs, *mesh, equation, options);
  request.keeps_tiles_whole = {};
  request.solid = read_solid(*mesh, options, true);
  request.initial = to_field(initial);
  request.refinement = refinement_of(levels, dim);
  return Setup(request);
}
} // namespace

template <int dim>
class AdaptiveSolver<dim>::Implementation
{
public:
  Implementation(const Setup &setup, const dealii::DoFHandler<dim> &dofs)
      : element(dofs.get_fe().clone()), warnings(setup.warnings),
        hierarchy(setup, communicator_of(dofs.get_triangulation()), HUGE_VAL, warnings)
  {
    hierarchy.start(0, warnings);
    print_warnings(warnings, hierarchy.coarsest().space.communicator());
  }

  void advance(const double target)
  {
    Level &coarsest = hierarchy.coarsest();
    TimeStepper &stepper = *coarsest.stepper;
    stepper.horizon = std::max(stepper.horizon, target - coarsest.setup.period[0]);
    try
    {
      while (coarsest.time() < target)
        hierarchy.step_towards(target);
      stepper.check_growth(coarsest.state);
    }
    catch (const BlowUp &error)
    {
      throw RunError(error.what() + (' ' + blow_up_advice(coarsest.setup, stepper.clock, error)));
    }
  }

  std::unique_ptr<dealii::FiniteElement<dim>> element;
  std::vector<std::string> warnings;
  Hierarchy hierarchy;
};

template <int dim>
AdaptiveSolver<dim>::AdaptiveSolver(const dealii::DoFHandler<dim> &dofs,
                                    const EquationPointer &equation,
                                    const dealii::Function<dim> &initial,
                                    const LevelOptions &levels, const SolverOptions &options)
    : implementation(with_option_names(
          [&]
          {
            return std::make_unique<Implementation>(
                setup_with_levels(dofs, equation, initial, levels, options), dofs);
          }))
{
}

template <int dim>
AdaptiveSolver<dim>::~AdaptiveSolver() = default;

template <int dim>
void AdaptiveSolver<dim>::advance(const double target)
{
  with_option_names([&] { implementation->advance(target); });
}

template <int dim>
void AdaptiveSolver<dim>::copy_solution(dealii::Triangulation<dim> &triangulation,
                                        dealii::DoFHandler<dim> &dofs, Vector &solution) const
{
  require(&dofs.get_triangulation() == &triangulation,
          "the DoFHandler must belong to the triangulation.");
  match_levels(implementation->hierarchy, triangulation);
  dofs.distribute_dofs(*implementation->element);
  solution.reinit(dofs.locally_owned_dofs(), communicator_of(triangulation));
  copy_levels(implementation->hierarchy, dofs, solution);
}

template <int dim>
std::vector<ProbeSample> AdaptiveSolver<dim>::take_samples()
{
  std::vector<ProbeSample> samples;
  for (const auto &[time, values] : std::exchange(implementation->hierarchy.samples, {}))
    samples.push_back(
        {time, named_values(implementation->hierarchy.coarsest().setup.problem, values)});
  return samples;
}

template <int dim>
std::vector<std::size_t> AdaptiveSolver<dim>::cells_per_level() const
{
  return implementation->hierarchy.cells_per_level();
}

template <int dim>
double AdaptiveSolver<dim>::time() const
{
  return implementation->hierarchy.coarsest().time();
}

template class AdaptiveSolver<1>;
template class AdaptiveSolver<2>;
template class AdaptiveSolver<3>;
} // namespace ridg
