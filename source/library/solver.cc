#include <ridg/solver.h>

#include <ridg/analysis/norms.h>
#include <ridg/base/versions.h>
#include <ridg/library/arguments.h>
#include <ridg/library/cut_view.h>
#include <ridg/library/option_names.h>
#include <ridg/library/read_options.h>
#include <ridg/mesh/pole_cells.h>
#include <ridg/stepping/launch.h>
#include <ridg/stepping/make_problem.h>

#include <deal.II/dofs/dof_accessor.h>

namespace ridg
{
using namespace internal;

template <int dim>
class Solver<dim>::Implementation
{
public:
  Implementation(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
                 const SolverOptions &options)
      : dofs(dofs), mesh(read_mesh(dofs, *equation, options)),
        request(read_options(dofs, *mesh, equation, options)), setup(request),
        space(make_space(options)), stepper(make_stepper(setup, space, setup.warnings)),
        state(space.zero_state()), named_dofs(setup.problem.n_named() * space.modes.size()),
        local_indices(space.mesh->n_owned() * named_dofs)
  {
    if (space.cuts)
      cut_view.emplace(space);
    setup.problem.parts->write_datum(space, setup.problem, state);
    print_warnings(setup.warnings, space.communicator());

    std::vector<dealii::types::global_dof_index> indices(named_dofs);
    for (const auto &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned() &&
          space.mesh->cell_of_active(cell->active_cell_index()) != Mesh::no_cell)
      {
        cell->get_dof_indices(indices);
        const std::size_t first =
            space.mesh->cell_of_active(cell->active_cell_index()) * indices.size();
        for (std::size_t i = 0; i < indices.size(); ++i)
          local_indices[first + i] = dofs.locally_owned_dofs().index_within_set(indices[i]);
      }
  }

  Space make_space(const SolverOptions &options) const
  {
    std::optional<CutGeometry> geometry = setup.cut_geometry();
    const std::shared_ptr<const Mesh> cells =
        !options.solid_level_set
            ? mesh
            : std::make_shared<Mesh>(mesh->box, mesh->triangulation, mesh->communicator.get(),
                                     options.solid_material_ids,
                                     [&](const Index &cell)
                                     { return setup.is_solid(geometry, cell); });
    return setup.space_on(cells, std::move(geometry));
  }

  void start(const Field &field)
  {
    state = with_option_names(
        [&]
        { return launch(setup, space, setup.problem.completed(field), *stepper, setup.warnings); });
    is_stepped = false;
    print_warnings(setup.warnings, space.communicator());
  }

  /// What the user's entry i stands for.
  double &entry(const std::size_t i)
  {
    const std::size_t cell = i / named_dofs;
    double *const values = cut_view && is_cut(space, static_cast<int>(cell))
                               ? cut_view->of_cell(cell)
                               : &state[cell * space.dofs_per_cell()];
    return values[i % named_dofs];
  }

  void read(const Vector &solution)
  {
    space.communicator().together(
        [&]
        {
          require(solution.locally_owned_size() == dofs.n_locally_owned_dofs(),
                  "the vector does not fit the DoFHandler. Let project() size it.");
        });
    bool has_changed = false;
    for (std::size_t i = 0; i < local_indices.size(); ++i)
    {
      const double value = solution.local_element(local_indices[i]);
      has_changed = std::exchange(entry(i), value) != value || has_changed;
    }
    // What the stepper remembers belongs to the solution as the solver left it.
    if (!space.communicator().any(has_changed))
      return;
    if (cut_view)
      cut_view->take_changes(state);
    if (space.poles && stepper->clock.steps == 0)
      space.poles->settle(state);
    const Measurement first =
        stepper->limiter ? measure(space, setup.problem, {state}, {}, 0).front() : Measurement();
    stepper->start(state, {}, {first.min, first.max});
    is_stepped = false;
    // A change between steps, as in operator splitting, leaves the outside as it was.
    if (stepper->clock.steps == 0)
      stepper->set_far_states(state);
  }

  /// The set-up could not know how far the user would go, nor what a callable would come to return.
  void check_walls(const double target) const
  {
    if (setup.problem.coefficients.depends_on_time && target > stepper->clock.time)
      require_tangential_walls(request, stepper->clock.time, target);
  }

  void step(const double target)
  {
    stepper->horizon = std::max(stepper->horizon, target - setup.period[0]);
    try
    {
      stepper->step_towards(state, target);
      is_stepped = true;
      if (stepper->clock.time == target)
        stepper->check_growth(state);
    }
    catch (const BlowUp &error)
    {
      throw RunError(error.what() + (' ' + blow_up_advice(setup, stepper->clock, error)));
    }
  }

  void write(Vector &solution)
  {
    if (cut_view)
      cut_view->show(state);
    // The user may change it next.
    if (stepper->energy && is_stepped)
      stepper->energy->note_state(state);
    for (std::size_t i = 0; i < local_indices.size(); ++i)
      solution.local_element(local_indices[i]) = entry(i);
    if (solution.has_ghost_elements())
      solution.update_ghost_values();
  }

  const dealii::DoFHandler<dim> &dofs;
  std::shared_ptr<const Mesh> mesh;
  Request request;
  Setup setup;
  Space space;
  std::unique_ptr<TimeStepper> stepper;
  State state;
  std::size_t named_dofs; ///< per cell; the hidden variables are not in the user's vector
  std::vector<unsigned int> local_indices;
  std::optional<CutView> cut_view;
  bool is_stepped = false; ///< whether the state is the result of a step
};

template <int dim>
Solver<dim>::Solver(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
                    const SolverOptions &options)
    : implementation(with_option_names(
          [&] { return std::make_unique<Implementation>(dofs, equation, options); }))
{
}

template <int dim>
Solver<dim>::~Solver() = default;

template <int dim>
void Solver<dim>::project(const dealii::Function<dim> &initial, Vector &solution)
{
  const Space &space = implementation->space;
  require(initial.n_components == implementation->setup.problem.n_named(),
          "the function needs one component per variable.");
  implementation->start(to_field(initial));
  solution.reinit(implementation->dofs.locally_owned_dofs(), space.communicator().get());
  implementation->write(solution);
}

template <int dim>
void Solver<dim>::step(Vector &solution, const double target)
{
  require(target > time(), "the target of a step must lie after time().");
  implementation->check_walls(target);
  implementation->read(solution);
  with_option_names([&] { implementation->step(target); });
  implementation->write(solution);
}

template <int dim>
void Solver<dim>::advance(Vector &solution, const double target)
{
  implementation->check_walls(target);
  implementation->read(solution);
  while (time() < target)
    with_option_names([&] { implementation->step(target); });
  implementation->write(solution);
}

template <int dim>
std::vector<ProbeSample> Solver<dim>::take_samples()
{
  std::vector<ProbeSample> samples;
  if (const auto &probes = implementation->stepper->probes)
    for (ProbeSeries::Sample &sample : std::exchange(probes->samples, {}))
      samples.push_back({sample.time, named_values(implementation->setup.problem, sample.values)});
  return samples;
}

template <int dim>
std::vector<double> Solver<dim>::section_fluxes(const Vector &solution)
{
  TimeStepper &stepper = *implementation->stepper;
  require(stepper.sections != nullptr, "give some SolverOptions::sections first.");
  implementation->read(solution);
  State &state = implementation->state;
  return stepper.sections->measure(state, stepper.solution(state).limited, time(),
                                   implementation->is_stepped);
}

template <int dim>
std::vector<double> Solver<dim>::spectra()
{
  TimeStepper &stepper = *implementation->stepper;
  require(stepper.transforms != nullptr, "give some SolverOptions::frequencies first.");
  return stepper.transforms->spectra(*stepper.sections);
}

template <int dim>
EnergyBalance Solver<dim>::energy(const Vector &solution)
{
  require(implementation->stepper->energy != nullptr,
          "only acoustics, maxwell and elasticity have a balance of energy.");
  implementation->read(solution);
  return implementation->stepper->energy->balance(implementation->state);
}

template <int dim>
double Solver<dim>::time() const
{
  return implementation->stepper->clock.time;
}

template <int dim>
std::size_t Solver<dim>::n_steps() const
{
  return implementation->stepper->clock.steps;
}

template <int dim>
double Solver<dim>::cfl() const
{
  return implementation->setup.cfl;
}

template class Solver<1>;
template class Solver<2>;
template class Solver<3>;
} // namespace ridg
