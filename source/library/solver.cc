#include <ridg/solver.h>

#include <ridg/analysis/norms.h>
#include <ridg/base/versions.h>
#include <ridg/library/arguments.h>
#include <ridg/library/option_names.h>
#include <ridg/mesh/find_box.h>
#include <ridg/mesh/tiling.h>
#include <ridg/stepping/launch.h>
#include <ridg/stepping/make_problem.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>

#include <iostream>

namespace ridg
{
using namespace internal;

namespace
{

template <int dim>
bool is_a(const dealii::FiniteElement<dim> &element, const char *name)
{
  return element.base_element(0).get_name().rfind(name, 0) == 0;
}

template <int dim>
std::shared_ptr<const Mesh> read_mesh(const dealii::DoFHandler<dim> &dofs,
                                      const LawTraits &equation, const SolverOptions &options)
{
  require(equation.dim == dim,
          "the equation has " + std::to_string(equation.dim) + " dimension(s), and the mesh " +
              std::to_string(dim) +
              ". Give the equation that of the mesh, or one velocity for each direction.");
  const auto &triangulation = dofs.get_triangulation();
  const Box box = find_box(triangulation);

  require(dofs.n_dofs() > 0 && dofs.get_fe_collection().size() == 1,
          "call distribute_dofs() with a single element before making the solver.");
  const dealii::FiniteElement<dim> &element = dofs.get_fe();
  require(element.n_base_elements() == 1 &&
              (is_a(element, "FE_DGP<") || is_a(element, "FE_DGQLegendre<")) &&
              element.degree <= max_degree && element.n_components() == equation.n_named(),
          "ridg cannot use " + element.get_name() +
              ". Take FE_DGP or FE_DGQLegendre of degree 9 at most, with " +
              std::to_string(equation.n_named()) + " component(s).");

  const TriangulationPointer<dim> borrowed(std::shared_ptr<void>(), &triangulation);
  return std::make_shared<Mesh>(box, borrowed, communicator_of(triangulation),
                                options.solid_material_ids);
}

/// The function if there is one, and otherwise the expressions.
Field choose_field(const FieldFunction &function, const std::vector<std::string> &texts,
                   const LawTraits &law, const std::string &name,
                   const std::optional<unsigned int> size = {})
{
  const bool is_source = name == "source";
  const unsigned int m = size.value_or(law.n_named());
  if (function)
  {
    require(function.dimension == law.dim && function.size == m &&
                (is_source || !function.uses_variables),
            "the " + name + " function must take a Point<" + std::to_string(law.dim) +
                "> and the time, and give " + std::to_string(m) + " value(s).");
    return to_field(function, m);
  }
  require(texts.size() == m,
          "SolverOptions::" + name + " needs " +
              (size ? std::to_string(m) + " expression(s)." : "one expression per variable."));
  std::vector<std::string> variables = position_names(law.dim);
  if (is_source)
    variables.insert(variables.end(), law.component_names.begin(), law.component_names.end());
  try
  {
    return Field(Expressions(texts, variables));
  }
  catch (const InputError &error)
  {
    throw InputError("SolverOptions::" + name + ": " + error.what());
  }
}

void read_river_data(const SolverOptions &options, const unsigned int dim, const unsigned int face,
                     FaceCondition &condition)
{
  const auto name = [&](const std::string &option)
  { return "SolverOptions::" + option + '[' + std::to_string(face) + ']'; };
  if (condition.has(Boundary::discharge))
  {
    require(static_cast<bool>(options.discharge[face]),
            "give the discharge as " + name("discharge") + '.');
    condition.discharge =
        to_field([flow = options.discharge[face]](const dealii::Point<1> & /*point*/,
                                                  const double time) { return flow(time); },
                 1);
  }
  if (const FieldFunction &level = options.level[face]; condition.has(Boundary::level))
  {
    require(level && level.dimension == dim && level.size == 1 && !level.uses_variables,
            name("level") + " must take a point and the time, and give one value.");
    condition.level = to_field(level, 1);
  }
  condition.slope = options.slope[face];
  require(condition.slope.value_or(1) > 0, name("slope") + " must be above 0.");
}

template <int dim>
Problem::Faces read_faces(const dealii::Triangulation<dim> &triangulation, const Box &box,
                          const EquationPointer &equation, const SolverOptions &options)
{
  Problem::Faces faces;
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
  {
    if (!box.sides[face])
      continue;
    faces[face].divide(find_face_parts(triangulation, box, face,
                                       [&](const unsigned int id)
                                       {
                                         const auto found = options.boundaries_by_id.find(id);
                                         return found == options.boundaries_by_id.end()
                                                    ? options.boundaries[face]
                                                    : found->second;
                                       }));
    require(!faces[face].has(Boundary::periodic),
            "face " + std::to_string(face) +
                " of the box is not periodic. Call add_periodicity() on the triangulation, "
                "or give this face another kind in SolverOptions::boundaries.");
    const FieldFunction &own = options.face_inflow[face];
    if (faces[face].has(Boundary::inflow))
      faces[face].inflow =
          choose_field(own ? own : options.inflow_function, options.inflow, *equation, "inflow");
    if (equation->has_face_rules)
      read_river_data(options, dim, face, faces[face]);
  }
  return faces;
}

template <int dim>
Request read_options(const dealii::DoFHandler<dim> &dofs, const Mesh &mesh,
                     const EquationPointer &equation, const SolverOptions &options)
{
  require(std::isfinite(options.start_time), "SolverOptions::start_time must be finite.");
  require(options.end_time.value_or(HUGE_VAL) >= options.start_time,
          "SolverOptions::end_time must be a time from start_time on.");
  require(options.probes.empty() || options.probe_interval > 0,
          "SolverOptions::probes need a probe_interval above 0.");
  Request request;
  request.naming = solver_naming();
  request.box = mesh.box;
  request.equation = equation;
  request.faces = read_faces(dofs.get_triangulation(), mesh.box, equation, options);
  if (options.source_function || !options.source.empty())
    request.source = choose_field(options.source_function, options.source, *equation, "source");
  request.bounds = options.bounds;
  request.has_solids = mesh.has_solids();
  if (!options.point_sources.empty())
  {
    const std::size_t size =
        request.naming.blame("Point sources/Kind", [&]
                             { return amplitude_names(*equation, options.source_kind).size(); });
    request.point_sources = {
        options.point_sources,
        choose_field(options.amplitude_function, options.amplitude, *equation, "amplitude", size),
        options.source_kind};
  }
  if (options.incident_wave_function || !options.incident_wave.empty())
    request.incident_wave = choose_field(options.incident_wave_function, options.incident_wave,
                                         *equation, "incident_wave");
  request.absorbing_cells = options.absorbing_cells;
  request.scheme = {
      options.method,  dofs.get_fe().degree, is_a(dofs.get_fe(), "FE_DGP<") ? Basis::P : Basis::Q,
      options.limiter, options.predictor,    options.region_size};
  request.cfl = options.cfl;
  request.period = {options.start_time, options.end_time.value_or(HUGE_VAL)};
  request.probes = options.probes;
  for (const auto &[lower, upper] : options.sections)
    request.sections.push_back({lower, upper});
  request.probe_interval = options.probe_interval;
  if (mesh.communicator.size() > 1)
    request.keeps_tiles_whole = [&mesh](const unsigned int size)
    { return keeps_tiles_whole(mesh, size); };
  return request;
}

/// Returns `action()`, and words its errors for the user of a Solver.
template <typename Action>
auto with_option_names(const Action &action)
{
  try
  {
    return action();
  }
  catch (const InputError &error)
  {
    throw InputError(in_solver_terms(error.what()));
  }
  catch (const RunError &error)
  {
    throw RunError(in_solver_terms(error.what()));
  }
}
} // namespace

template <int dim>
class Solver<dim>::Implementation
{
public:
  Implementation(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
                 const SolverOptions &options)
      : dofs(dofs), mesh(read_mesh(dofs, *equation, options)),
        request(read_options(dofs, *mesh, equation, options)), setup(request),
        space(setup.space_on(mesh)), stepper(make_stepper(setup, space, setup.warnings)),
        state(space.zero_state()), named_dofs(setup.problem.n_named() * space.modes.size()),
        local_indices(mesh->n_owned() * named_dofs)
  {
    setup.problem.parts->write_datum(space, setup.problem, state);
    print_warnings();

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

  void print_warnings()
  {
    for (const std::string &warning : std::exchange(setup.warnings, {}))
      if (space.communicator().is_root())
        std::cerr << "ridg: warning: " + in_solver_terms(warning) + '\n';
  }

  void start(const Field &field)
  {
    state = with_option_names(
        [&]
        { return launch(setup, space, setup.problem.completed(field), *stepper, setup.warnings); });
    is_stepped = false;
    print_warnings();
  }

  std::size_t place(const std::size_t i) const
  {
    return i / named_dofs * space.dofs_per_cell() + i % named_dofs;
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
      has_changed = std::exchange(state[place(i)], value) != value || has_changed;
    }
    // What the stepper remembers belongs to the solution as the solver left it.
    if (!space.communicator().any(has_changed))
      return;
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

  void write(Vector &solution) const
  { // The user may change it next.
    if (stepper->energy && is_stepped)
      stepper->energy->note_state(state);
    for (std::size_t i = 0; i < local_indices.size(); ++i)
      solution.local_element(local_indices[i]) = state[place(i)];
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
  implementation->start({initial.n_components, [&](const unsigned int count, const Rows &position,
                                                   const Rows & /*state*/, Vec *values)
                         {
                           const std::size_t n_points = std::size_t{count} * n_lanes;
                           for (std::size_t i = 0; i < n_points; ++i)
                           {
                             dealii::Point<dim> point;
                             for (unsigned int k = 0; k < dim; ++k)
                               point[k] = as_doubles(position[k])[i];
                             for (unsigned int c = 0; c < initial.n_components; ++c)
                               as_doubles(values)[c * n_points + i] = initial.value(point, c);
                           }
                         }});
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
    {
      std::vector<double> &values = samples.emplace_back(ProbeSample{sample.time, {}}).values;
      for (std::size_t i = 0; i < sample.values.size(); ++i)
        if (i % implementation->space.n_components < implementation->setup.problem.n_named())
          values.push_back(sample.values[i]);
    }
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
