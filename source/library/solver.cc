#include <ridg/solver.h>

#include <ridg/analysis/norms.h>
#include <ridg/analysis/projection.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/library/arguments.h>
#include <ridg/mesh/find_box.h>
#include <ridg/mesh/tiling.h>
#include <ridg/numerics/legendre.h>
#include <ridg/stepping/time_stepper.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>
#include <iostream>
#include <ridg/base/versions.h>
#include <ridg/integrators/automatic_scheme.h>
#include <ridg/limiter/terrain.h>
#include <ridg/mesh/solids.h>
#include <ridg/mesh/wave_features.h>

namespace ridg
{
using namespace internal;

namespace
{

template <int dim>
Space make_space(const dealii::DoFHandler<dim> &dofs, const LawTraits &equation,
                 const SolverOptions &options)
{
  require(equation.dim == dim, "the equation and the mesh differ in their dimension.");
  const auto &triangulation = dofs.get_triangulation();
  const Box box = find_box(triangulation);

  require(dofs.n_dofs() > 0 && dofs.get_fe_collection().size() == 1,
          "call distribute_dofs() with a single element before making the solver.");
  const dealii::FiniteElement<dim> &element = dofs.get_fe();
  const auto is_a = [&](const char *name)
  { return element.base_element(0).get_name().rfind(name, 0) == 0; };
  require(element.n_base_elements() == 1 && (is_a("FE_DGP<") || is_a("FE_DGQLegendre<")) &&
              element.degree <= max_degree && element.n_components() == equation.n_named(),
          "ridg cannot use " + element.get_name() +
              ". Take FE_DGP or FE_DGQLegendre of degree 9 at most, with " +
              std::to_string(equation.n_named()) + " component(s).");

  const TriangulationPointer<dim> borrowed(std::shared_ptr<void>(), &triangulation);
  const auto mesh = std::make_shared<Mesh>(box, borrowed, communicator_of(triangulation),
                                           options.solid_material_ids);
  require_fluid(*mesh);
  return {mesh, Modes(dim, element.degree, is_a("FE_DGP<") ? Basis::P : Basis::Q),
          equation.n_components()};
}

/// The function if there is one, and otherwise the expressions.
Field choose_field(const FieldFunction &function, const std::vector<std::string> &texts,
                   const LawTraits &law, const std::string &name)
{
  const bool is_source = name == "source";
  const unsigned int m = law.n_named();
  if (function)
  {
    require(function.dimension == law.dim && function.size == m &&
                (is_source || !function.uses_variables),
            "the " + name + " function must take a Point<" + std::to_string(law.dim) +
                "> and the time, and give " + std::to_string(m) + " value(s).");
    return to_field(function, m);
  }
  require(texts.size() == m, "SolverOptions::" + name + " needs one expression per variable.");
  std::vector<std::string> variables = position_names(law.dim);
  if (is_source)
    variables.insert(variables.end(), law.component_names.begin(), law.component_names.end());
  return Field(Expressions(texts, variables));
}

template <int dim>
Problem make_problem(const dealii::Triangulation<dim> &triangulation, const Mesh &mesh,
                     const EquationPointer &equation, const SolverOptions &options)
{
  const Box &box = mesh.box;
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
                "or set SolverOptions::boundaries.");
    faces[face].require_fit(*equation);
    const FieldFunction &own = options.face_inflow[face];
    if (faces[face].has(Boundary::inflow))
      faces[face].inflow =
          choose_field(own ? own : options.inflow_function, options.inflow, *equation, "inflow");
  }
  const bool has_source = options.source_function || !options.source.empty();
  Problem problem(equation, faces,
                  has_source
                      ? choose_field(options.source_function, options.source, *equation, "source")
                      : Field());
  problem.bounds = options.bounds;
  problem.has_solids = mesh.has_solids();
  if (problem.has_solids)
    require_solid_walls(*equation);
  problem.period[0] = options.start_time;
  require(options.absorbing_cells.value_or(2) >= 2,
          "SolverOptions::absorbing_cells must be 2 or more.");
  add_layers(box, options.absorbing_cells, problem);
  require_inside(box, options.point_sources, "source");
  require_inside(box, options.probes, "probe");
  require_outside_solids(mesh, options.point_sources, "source");
  require_outside_solids(mesh, options.probes, "probe");
  if (!options.point_sources.empty())
    problem.point_sources = {
        options.point_sources,
        choose_field(options.amplitude_function, options.amplitude, *equation, "amplitude")};
  require(!options.bounds ||
              (problem.n_components() == 1 && (*options.bounds)[0] < (*options.bounds)[1]),
          "SolverOptions::bounds are for a scalar, and must rise.");
  return problem;
}

Scheme make_scheme(const Space &space, const Problem &problem, const SolverOptions &options)
{
  require(options.cfl.value_or(1) > 0 && options.region_size.value_or(1) > 0,
          "SolverOptions::cfl and region_size must be above 0.");
  Scheme scheme = automatic_scheme(space.box(), problem,
                                   {options.method, space.modes.degree, space.modes.basis,
                                    options.limiter, options.predictor, options.region_size});
  require(
      problem.linear_feature().empty() || uses_linear_kernels(problem, scheme),
      "with " + problem.linear_feature() +
          ", the equation must have constant velocities, and there is no limiter or region size.");
  // The partition is the user's, so the tiles must fit it.
  for (unsigned int size = 0;
       !keeps_tiles_whole(*space.mesh, size = tile_size(space.box(), problem, scheme));)
  {
    require(!options.region_size || scheme.method != Method::RIDG,
            "the partition splits tiles of this region size. Choose a smaller one, or leave it "
            "automatic.");
    scheme.largest_tile = scheme.region_size = size / 2;
  }
  return scheme;
}
} // namespace

template <int dim>
class Solver<dim>::Implementation
{
public:
  Implementation(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
                 const SolverOptions &options)
      : dofs(dofs), space(make_space(dofs, *equation, options)),
        problem(make_problem(dofs.get_triangulation(), *space.mesh, equation, options)),
        scheme(make_scheme(space, problem, options)),
        cfl(options.cfl.value_or(cfl_limits(space.box(), problem, scheme).automatic)),
        stepper(space, problem, scheme, cfl), start_time(options.start_time),
        state(space.zero_state()), named_dofs(problem.n_named() * space.modes.size()),
        local_indices(space.mesh->n_owned() * named_dofs)
  {
    require(std::isfinite(options.start_time), "SolverOptions::start_time must be finite.");
    stepper.clock.time = options.start_time;
    if (problem.has_bed)
      Terrain(space, problem).write_polynomials(state);
    require(options.probes.empty() || options.probe_interval > 0,
            "SolverOptions::probes need a probe_interval above 0.");
    if (!options.probes.empty())
      stepper.watch(scheme, options.probes, options.probe_interval);
    if (!stepper.integrator().warning.empty() && space.communicator().is_root())
      std::cerr << "ridg: warning: " + stepper.integrator().warning + '\n';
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

  void start(const Field &field)
  {
    Projection initial =
        internal::project(space, problem, problem.completed(field), stepper.clock.time);
    if (!initial.warning.empty() && space.communicator().is_root())
      std::cerr << "ridg: warning: in the initial data, " + initial.warning + '\n';
    state = std::move(initial.state);
    stepper.integrator().restore_layers({});
    stepper.start(state, initial.subcells, initial.range);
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
        stepper.limiter ? measure(space, problem, {state}, {}, 0).front() : Measurement();
    stepper.start(state, {}, {first.min, first.max});
  }

  void step(const double target)
  {
    stepper.horizon = std::max(stepper.horizon, target - start_time);
    try
    {
      stepper.step_towards(state, target);
      if (stepper.clock.time == target)
        stepper.check_growth(state);
    }
    catch (const BlowUp &error)
    {
      throw RunError(std::string(error.what()) +
                     " Lower SolverOptions::cfl, set SolverOptions::limiter if there is a shock, "
                     "and check that the data stays finite.");
    }
  }

  void write(Vector &solution) const
  {
    for (std::size_t i = 0; i < local_indices.size(); ++i)
      solution.local_element(local_indices[i]) = state[place(i)];
    if (solution.has_ghost_elements())
      solution.update_ghost_values();
  }

  const dealii::DoFHandler<dim> &dofs;
  Space space;
  Problem problem;
  Scheme scheme;
  double cfl;
  TimeStepper stepper;
  double start_time;
  State state;
  std::size_t named_dofs; ///< per cell; the hidden variables are not in the user's vector
  std::vector<unsigned int> local_indices;
};

template <int dim>
Solver<dim>::Solver(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
                    const SolverOptions &options)
    : implementation(std::make_unique<Implementation>(dofs, equation, options))
{
}

template <int dim>
Solver<dim>::~Solver() = default;

template <int dim>
void Solver<dim>::project(const dealii::Function<dim> &initial, Vector &solution)
{
  const Space &space = implementation->space;
  require(initial.n_components == implementation->problem.n_named(),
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
  implementation->read(solution);
  implementation->step(target);
  implementation->write(solution);
}

template <int dim>
void Solver<dim>::advance(Vector &solution, const double target)
{
  implementation->read(solution);
  while (time() < target)
    implementation->step(target);
  implementation->write(solution);
}

template <int dim>
std::vector<ProbeSample> Solver<dim>::take_samples()
{
  std::vector<ProbeSample> samples;
  if (const auto &probes = implementation->stepper.probes)
    for (ProbeSeries::Sample &sample : std::exchange(probes->samples, {}))
    {
      std::vector<double> &values = samples.emplace_back(ProbeSample{sample.time, {}}).values;
      for (std::size_t i = 0; i < sample.values.size(); ++i)
        if (i % implementation->space.n_components < implementation->problem.n_named())
          values.push_back(sample.values[i]);
    }
  return samples;
}

template <int dim>
double Solver<dim>::time() const
{
  return implementation->stepper.clock.time;
}

template <int dim>
std::size_t Solver<dim>::n_steps() const
{
  return implementation->stepper.clock.steps;
}

template <int dim>
double Solver<dim>::cfl() const
{
  return implementation->cfl;
}

template class Solver<1>;
template class Solver<2>;
template class Solver<3>;
} // namespace ridg
