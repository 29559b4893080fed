#include <ridg/solver.h>

#include <ridg/analysis/norms.h>
#include <ridg/analysis/projection.h>
#include <ridg/equations/advection.h>
#include <ridg/equations/fluids.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/mesh/find_box.h>
#include <ridg/mesh/tiling.h>
#include <ridg/numerics/legendre.h>
#include <ridg/stepping/time_stepper.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>

namespace ridg
{
using namespace internal;

namespace
{
void require(const bool condition, const std::string &message)
{
  if (!condition)
    throw InputError(message);
}

template <int dim>
Space make_space(const dealii::DoFHandler<dim> &dofs, const Equation &equation,
                 const SolverOptions &options)
{
  require(equation.dim == dim, "the equation and the mesh differ in their dimension.");
  const auto &triangulation = dofs.get_triangulation();
  const Box box = find_box(triangulation, options.boundaries);

  require(dofs.n_dofs() > 0 && dofs.get_fe_collection().size() == 1,
          "call distribute_dofs() with a single element before making the solver.");
  const dealii::FiniteElement<dim> &element = dofs.get_fe();
  const auto is_a = [&](const char *name)
  { return element.base_element(0).get_name().rfind(name, 0) == 0; };
  require(element.n_base_elements() == 1 && (is_a("FE_DGP<") || is_a("FE_DGQLegendre<")) &&
              element.degree <= max_degree && element.n_components() == equation.n_components(),
          "ridg cannot use " + element.get_name() +
              ". Take FE_DGP or FE_DGQLegendre of degree 9 at most, with " +
              std::to_string(equation.n_components()) + " component(s).");

  const TriangulationPointer<dim> borrowed(std::shared_ptr<void>(), &triangulation);
  return {std::make_shared<Mesh>(box, borrowed, triangulation.get_communicator()),
          Modes(dim, element.degree, is_a("FE_DGP<") ? Basis::P : Basis::Q),
          equation.n_components()};
}

Problem make_problem(const Box &box, const EquationPointer &equation, const SolverOptions &options)
{
  const auto has = [&](const Boundary kind)
  { return std::count(box.sides.begin(), box.sides.end(), kind) > 0; };
  require(!has(Boundary::wall) || equation->has_walls(),
          "a wall reflects a vector, and this equation has none. Use inflow or outflow.");
  Problem problem{equation};
  std::vector<std::string> variables = position_names(box.dim);
  if (has(Boundary::inflow))
  {
    require(options.inflow.size() == equation->n_components(),
            "SolverOptions::inflow needs one expression per variable.");
    problem.inflow = Expressions(options.inflow, variables);
  }
  if (!options.source.empty())
  {
    require(options.source.size() == equation->n_components(),
            "SolverOptions::source needs one expression per variable.");
    variables.insert(variables.end(), equation->component_names.begin(),
                     equation->component_names.end());
    problem.source = Expressions(options.source, variables);
  }
  return problem;
}

Scheme make_scheme(const Space &space, const Problem &problem, const SolverOptions &options)
{
  require(options.cfl.value_or(1) > 0 && options.region_size.value_or(1) > 0,
          "SolverOptions::cfl and region_size must be above 0.");
  Scheme scheme = automatic_scheme(space.box(), problem, options.method, space.modes.degree,
                                   space.modes.basis, options.limiter);
  scheme.region_size = options.region_size.value_or(scheme.region_size);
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

EquationPointer advection(const std::vector<std::string> &velocity)
{
  require(!velocity.empty() && velocity.size() <= max_dimension,
          "give one velocity per direction.");
  return make_advection(Expressions(velocity, position_names(velocity.size())));
}

EquationPointer euler(const unsigned int dim, const double gamma)
{
  require(dim >= 1 && dim <= max_dimension && gamma > 1,
          "the dimension must be 1, 2 or 3, and gamma above 1.");
  return make_euler(dim, gamma, NumericalFlux::upwind);
}

template <int dim>
class Solver<dim>::Implementation
{
public:
  Implementation(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
                 const SolverOptions &options)
      : dofs(dofs), space(make_space(dofs, *equation, options)),
        problem(make_problem(space.box(), equation, options)),
        scheme(make_scheme(space, problem, options)),
        cfl(options.cfl.value_or(cfl_limits(space.box(), *equation, scheme).automatic)),
        stepper(space, problem, scheme, cfl), state(space.zero_state()),
        local_indices(space.n_owned_dofs())
  {
    std::vector<dealii::types::global_dof_index> indices(space.dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned())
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
    std::array<double, 2> range{};
    state = internal::project(space, *problem.equation, field, stepper.clock.time, &range);
    if (stepper.limiter)
      stepper.limiter->start(state, field, stepper.clock.time, range);
  }

  void read(const Vector &solution)
  {
    space.communicator().together(
        [&]
        {
          require(solution.locally_owned_size() == local_indices.size(),
                  "the vector does not fit the DoFHandler. Let project() size it.");
        });
    bool has_changed = false;
    for (std::size_t i = 0; i < local_indices.size(); ++i)
    {
      const double value = solution.local_element(local_indices[i]);
      has_changed = std::exchange(state[i], value) != value || has_changed;
    }
    // What the limiter remembers belongs to the solution as the solver left it.
    if (stepper.limiter && space.communicator().any(has_changed))
    {
      const Measurement first = measure(space, *problem.equation, state, {}, 0).front();
      stepper.limiter->start(state, {}, stepper.clock.time, {first.min, first.max});
    }
  }

  void write(Vector &solution) const
  {
    for (std::size_t i = 0; i < local_indices.size(); ++i)
      solution.local_element(local_indices[i]) = state[i];
    if (solution.has_ghost_elements())
      solution.update_ghost_values();
  }

  const dealii::DoFHandler<dim> &dofs;
  Space space;
  Problem problem;
  Scheme scheme;
  double cfl;
  TimeStepper stepper;
  State state;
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
  require(initial.n_components == space.n_components,
          "the function needs one component per variable.");
  implementation->start(
      [&](const unsigned int count, const Vec *position, Vec *values)
      {
        const std::size_t n_points = std::size_t{count} * n_lanes;
        for (std::size_t i = 0; i < n_points; ++i)
        {
          dealii::Point<dim> point;
          for (unsigned int k = 0; k < dim; ++k)
            point[k] = as_doubles(position)[k * n_points + i];
          for (unsigned int c = 0; c < initial.n_components; ++c)
            as_doubles(values)[c * n_points + i] = initial.value(point, c);
        }
      });
  solution.reinit(implementation->dofs.locally_owned_dofs(), space.communicator().get());
  implementation->write(solution);
}

template <int dim>
void Solver<dim>::step(Vector &solution, const double target)
{
  require(target > time(), "the target of a step must lie after time().");
  implementation->read(solution);
  implementation->stepper.step_towards(implementation->state, target);
  implementation->write(solution);
}

template <int dim>
void Solver<dim>::advance(Vector &solution, const double target)
{
  implementation->read(solution);
  while (time() < target)
    implementation->stepper.step_towards(implementation->state, target);
  implementation->write(solution);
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
