#include <ridg/integrators/regional/cell_residual.h>

namespace ridg::internal
{
CellResidual::CellResidual(const Discretization &discretization)
    : shared(discretization), basis(shared.basis), cell_points(basis.n * basis.cell_size),
      size(shared.m * cell_points.count), locator(shared.make_locator(cell_points.count)),
      flux(size), scratch(2 * size)
{
  const std::vector<Vec> on_face(shared.m * basis.cell_size);
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    faces.push_back(
        {shared.make_locator(basis.cell_size), basis.cell_size, on_face, on_face, on_face});
}

void CellResidual::move_to(const Batch &batch, const Index &place)
{
  if (!shared.problem.uses_position() && shared.problem.inflow.empty())
    return;
  cell = batch.part(place, {1, 1, 1});
  if (shared.problem.uses_position())
    cell_points = locator.in_cells(cell, shared.times);
  for (unsigned int face = 0; face < faces.size() && shared.equation.n_coefficients > 0; ++face)
    faces[face].points = faces[face].locator.on_face(cell, face, shared.times);
}

void CellResidual::read_neighbor(const unsigned int face, const Vec *neighbor)
{
  basis.axes[face / 2].contract(&basis.trace_rows[opposite(face) % 2 * basis.n], neighbor,
                                faces[face].outside.data(), size);
}

void CellResidual::use_neighbor_flux(const unsigned int number, const Vec *neighbor)
{
  Face &face = faces[number];
  face.kind = Face::fixed;
  read_neighbor(number, neighbor);
  shared.equation.flux(number / 2, face.points, face.outside.data(), face.flux.data());
}

void CellResidual::use_numerical_flux(const unsigned int face, const Vec *neighbor)
{
  faces[face].kind = Face::coupled;
  read_neighbor(face, neighbor);
}

void CellResidual::use_boundary_flux(const unsigned int number)
{
  Face &face = faces[number];
  const bool is_inflow = shared.space.box().sides[number] == Boundary::inflow;
  face.kind = is_inflow ? Face::coupled : Face::mirrored;
  if (is_inflow)
    shared.problem.inflow_state(face.locator.on_face(cell, number, shared.times),
                                face.outside.data());
}

void CellResidual::start_from(const Vec *old_state, Vec *prediction) const
{
  for (std::size_t c = 0; c < shared.m; ++c)
    for (std::size_t t = 0; t < basis.n; ++t)
      copy_vectors(old_state + c * basis.cell_size, basis.cell_size,
                   prediction + (c * basis.n + t) * basis.cell_size);
}

Vec CellResidual::mean_speed(const unsigned int direction, const Vec &mean_state)
{
  Vec *const speeds = scratch.data();
  if (shared.equation.n_coefficients == 0)
  {
    shared.equation.wave_speeds(direction, 1, &mean_state, speeds, speeds + 1);
    return speeds[0];
  }
  shared.equation.wave_speeds(direction, cell_points, flux.data(), speeds, speeds + size);
  basis.axes[shared.dim].contract(basis.rule.weights.data(), speeds, speeds, size);
  return basis.mean(speeds, shared.dim);
}

void CellResidual::update_flux(const unsigned int number, const Vec *prediction)
{
  Face &face = faces[number];
  const unsigned int k = number / 2;
  const bool is_low = number % 2 == 0;
  if (face.kind == Face::fixed)
    return;
  basis.axes[k].contract(&basis.trace_rows[is_low ? 0 : basis.n], prediction, face.inside.data(),
                         size);
  if (face.kind == Face::own)
    return shared.equation.flux(k, face.points, face.inside.data(), face.flux.data());
  if (face.kind == Face::mirrored)
  {
    basis.axes[k].contract(basis.rule.weights.data(), prediction, scratch.data(), size);
    shared.problem.exterior_state(shared.space.box().sides[number], number, face.points,
                                  face.inside.data(), scratch.data(), face.outside.data());
  }
  shared.equation.numerical_flux(k, face.points, (is_low ? face.outside : face.inside).data(),
                                 (is_low ? face.inside : face.outside).data(), face.flux.data());
}

void CellResidual::evaluate(const Vec *old_state, const Vec *prediction, Vec *residual)
{
  basis.axes[shared.dim].set_divergence(basis.time_terms.data(), prediction, old_state, old_state,
                                        residual, size);
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    update_flux(2 * k, prediction);
    update_flux(2 * k + 1, prediction);
    shared.equation.flux(k, cell_points, prediction, flux.data());
    basis.axes[k].add_divergence(shared.divergence[k].data(), flux.data(), faces[2 * k].flux.data(),
                                 faces[2 * k + 1].flux.data(), residual, size);
  }
  if (!shared.problem.source.empty())
    shared.problem.add_source(cell_points, prediction, shared.step_size, residual, scratch.data());
}
} // namespace ridg::internal
