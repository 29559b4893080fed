#include <ridg/library/read_options.h>

#include <ridg/base/versions.h>
#include <ridg/library/arguments.h>
#include <ridg/library/option_names.h>
#include <ridg/mesh/find_box.h>
#include <ridg/mesh/tiling.h>
#include <ridg/numerics/legendre.h>
#include <ridg/stepping/make_problem.h>

#include <deal.II/fe/fe.h>

namespace ridg::internal
{
namespace
{
template <int dim>
bool is_a(const dealii::FiniteElement<dim> &element, const char *name)
{
  return element.base_element(0).get_name().rfind(name, 0) == 0;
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

} // namespace

Field read_solid(const Mesh &mesh, const SolverOptions &options, const bool has_gaps_too)
{
  Field lacks_cell;
  if (mesh.has_gaps() && has_gaps_too)
  {
    std::vector<double> counts(volume(mesh.box.cells));
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      counts[mesh.global_number(cell)] = 1;
    mesh.communicator.sum(counts);
    lacks_cell = Field(
        1,
        [box = mesh.box, is_there = std::vector<bool>(counts.begin(), counts.end())](
            const unsigned int count, const Rows &position, const Rows & /*state*/, Vec *values)
        {
          for (std::size_t i = 0; i < std::size_t{count} * n_lanes; ++i)
          {
            Index cell{};
            for (unsigned int k = 0; k < box.dim; ++k)
              cell[k] = std::clamp(
                  static_cast<int>((as_doubles(position[k])[i] - box.lower[k]) / box.cell_size(k)),
                  0, box.cells[k] - 1);
            as_doubles(values)[i] = is_there[flatten(cell, box.cells)] ? 0 : 1;
          }
        });
  }
  const FieldFunction &level = options.solid_level_set;
  if (!level)
    return lacks_cell;
  require(level.dimension == mesh.box.dim && level.size == 1 && !level.uses_variables,
          "SolverOptions::solid_level_set must take a point and the time, and give one value.");
  return field_by_side(to_field(level, 1), constant_field(1), lacks_cell);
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
  request.has_solids = mesh.has_gaps() || options.solid_level_set;
  request.solid = read_solid(mesh, options, equation->wave_form || options.solid_level_set);
  request.solid_surface = options.solid_surface;
  require(options.solid_surface == Boundary::wall ||
              options.solid_surface == Boundary::free_surface,
          "SolverOptions::solid_surface must be a wall or a free surface.");
  request.cuts_cells = options.cut_cells;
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
  request.scheme.precision = options.precision;
  request.cfl = options.cfl;
  request.period = {options.start_time, options.end_time.value_or(HUGE_VAL)};
  request.probes = options.probes;
  request.frequencies = options.frequencies;
  for (const auto &[lower, upper] : options.sections)
    request.sections.push_back({lower, upper});
  request.probe_interval = options.probe_interval;
  if (mesh.communicator.size() > 1)
    request.keeps_tiles_whole = [&mesh](const unsigned int size)
    { return keeps_tiles_whole(mesh, size); };
  return request;
}

template std::shared_ptr<const Mesh> read_mesh(const dealii::DoFHandler<1> &, const LawTraits &,
                                               const SolverOptions &);
template Request read_options(const dealii::DoFHandler<1> &, const Mesh &, const EquationPointer &,
                              const SolverOptions &);
template std::shared_ptr<const Mesh> read_mesh(const dealii::DoFHandler<2> &, const LawTraits &,
                                               const SolverOptions &);
template Request read_options(const dealii::DoFHandler<2> &, const Mesh &, const EquationPointer &,
                              const SolverOptions &);
template std::shared_ptr<const Mesh> read_mesh(const dealii::DoFHandler<3> &, const LawTraits &,
                                               const SolverOptions &);
template Request read_options(const dealii::DoFHandler<3> &, const Mesh &, const EquationPointer &,
                              const SolverOptions &);
} // namespace ridg::internal
