#include <ridg/stepping/make_problem.h>

#include <ridg/limiter/scalar_bounds.h>
#include <ridg/mesh/solids.h>
#include <ridg/mesh/wave_features.h>
#include <ridg/stepping/wave_checks.h>

namespace ridg::internal
{
namespace
{
bool has_scalar_wall(const Request &request, const unsigned int face)
{
  const Equation &equation = *request.equation;
  return equation.n_components() == 1 && equation.linearity != Linearity::nonlinear &&
         request.faces[face].has(Boundary::wall);
}

bool is_crossed(const Request &request, const unsigned int face, const double start,
                const double end)
{
  const FaceCondition &condition = request.faces[face];
  const Box &box = request.box;
  const Equation &equation = *request.equation;
  const auto speed = [&](const std::vector<double> &point, const unsigned int k)
  {
    SinglePoint place(equation.coefficients, point);
    std::array<Vec, 3> values{Vec(0.0)};
    equation.wave_speeds(k, place.points(), values.data(), &values[1], &values[2]);
    return largest_lane(abs(values[1]));
  };
  const unsigned int n_samples = 200;
  double largest = 0;
  double largest_across = 0;
  for (unsigned int sample = 1; sample <= n_samples; ++sample)
  {
    std::vector<double> point = scattered_point(sample);
    point[time_row] = start + point[time_row] * (end - start);
    Index cell{};
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      cell[k] = static_cast<int>(point[k] * box.cells[k]);
      point[k] = box.coordinate(k, point[k] * box.cells[k]);
    }
    for (unsigned int k = 0; k < box.dim; ++k)
      largest = std::max(largest, speed(point, k));
    point[face / 2] = face % 2 == 0 ? box.lower[face / 2] : box.upper[face / 2];
    if (!condition.parts || condition.parts->at(cell) == Boundary::wall)
      largest_across = std::max(largest_across, speed(point, face / 2));
  }
  return largest_across > 1e-10 * largest;
}

/// For a linear scalar a wall is a face that the flow runs along, and it needs no rule of its own.
void open_walls(FaceCondition &condition)
{
  FaceParts parts =
      condition.parts ? *condition.parts : FaceParts{1, {}, {}, {1, 1, 1}, condition.kinds};
  std::replace(parts.kinds.begin(), parts.kinds.end(), Boundary::wall, Boundary::outflow);
  condition.divide(std::move(parts));
}

Problem::Faces checked_faces(const Request &request)
{
  const auto [start, end] = request.period;
  require_tangential_walls(request, start, std::isfinite(end) ? end : start);
  Problem::Faces faces = request.faces;
  for (unsigned int face = 0; face < 2 * request.box.dim; ++face)
  {
    if (has_scalar_wall(request, face))
      open_walls(faces[face]);
    request.naming.blame(side_path(face), [&] { faces[face].require_fit(*request.equation); });
  }
  return faces;
}

void check_bounds(const Request &request)
{
  const std::string path = "Equation/Bounds";
  if (request.equation->n_components() > 1)
    request.naming.refuse(path,
                          "bounds are for an equation with one variable. Leave them automatic.");
  if (!((*request.bounds)[0] < (*request.bounds)[1]))
    request.naming.refuse(
        path, "give the least value and then a greater one, such as '0, 1' or '0, inf'.");
}

void check_point_sources(const Request &request)
{
  const std::string path = "Point sources/Locations";
  if (request.has_solids && request.equation->n_components() == 1)
    request.naming.refuse(path, "a scalar cannot have both point sources and solids. Give a narrow "
                                "Equation/Source instead.");
  if (request.equation->linearity != Linearity::constant_coefficients)
    request.naming.refuse(path, "point sources are for linear waves and constant velocities. Give "
                                "a narrow Equation/Source instead.");
  request.naming.blame(path, [&]
                       { require_inside(request.box, request.point_sources.locations, "source"); });
}
} // namespace

void require_tangential_walls(const Request &request, const double start, const double end)
{
  for (unsigned int face = 0; face < 2 * request.box.dim; ++face)
    if (has_scalar_wall(request, face) && is_crossed(request, face, start, end))
      request.naming.refuse(side_path(face), "the velocity crosses this wall. Make the face inflow "
                                             "or outflow, or the velocity tangential to it.");
}

Problem make_problem(const Request &request, std::vector<std::string> &warnings)
{
  const Naming &naming = request.naming;
  const Box &box = request.box;
  Problem problem(request.equation, checked_faces(request), request.source);
  naming.blame_equation([&] { problem.parts->check(box); });
  if (request.bounds)
    check_bounds(request);
  if (request.has_solids)
    naming.blame("Mesh/Solid", [&] { require_solid_walls(*request.equation); });
  if (!request.point_sources.locations.empty())
    check_point_sources(request);
  problem.bounds = request.bounds;
  problem.period = request.period;
  problem.has_solids = request.has_solids;
  problem.solid_surface = request.solid_surface;
  if (request.solid_surface == Boundary::free_surface &&
      !(problem.wave_form && problem.wave_form->walls_hold_motion))
    naming.refuse("Boundary conditions/Solids",
                  "only acoustics and elasticity have a free surface. Make it a wall.");
  problem.point_sources = request.point_sources;
  if (PointSources &sources = problem.point_sources;
      !sources.locations.empty() && sources.kind != SourceKind::rate)
  {
    check_moment(request, warnings);
    // Far below a step, and far above its rounding.
    const double time_step = naming.blame_equation(
        [&] { return 1e-4 * box.cell_size(0) / problem.wave_form->at(box.centre()).speed(); });
    sources.amplitude = amplitude_by_variable(problem, sources.kind, sources.amplitude, time_step);
  }

  const std::string path = "Boundary conditions/Absorbing cells";
  if (request.absorbing_cells.value_or(2) < 2)
    naming.refuse(path, "give 2 or more.");
  naming.blame(path, [&] { add_layers(box, request.absorbing_cells, problem); });
  if (request.absorbing_cells && !problem.has_layers())
    warnings.push_back(naming.where(path) + " has no effect, since no face is 'absorbing'.");

  if (request.incident_wave && !problem.has_layers())
    naming.refuse(
        "Boundary conditions/Incident wave",
        "it enters by absorbing faces, and there are none. Make some absorbing, or use inflow.");
  problem.incident_wave = request.incident_wave;

  // In a run of unknown length, a velocity that changes may do anything.
  if (const double duration = request.period[1] - request.period[0];
      problem.linearity == Linearity::variable_coefficients)
    problem.compresses = (std::isinf(duration) && problem.coefficients.depends_on_time) ||
                         has_divergence(box, problem.coefficients, request.period[0],
                                        std::isinf(duration) ? 0 : duration);
  return problem;
}
} // namespace ridg::internal
