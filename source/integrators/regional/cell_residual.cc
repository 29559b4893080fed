#include <ridg/integrators/regional/cell_residual.h>

namespace ridg::internal
{
CellResidual::CellResidual(const NodalStep &step)
    : step(step), shared(step.fixed), basis(shared.basis),
      size(shared.m * basis.n * basis.cell_size), locator(shared.make_locator()), flux(size),
      scratch(2 * size)
{
  const std::vector<Vec> on_face(shared.m * basis.cell_size);
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    faces.push_back({shared.make_locator(), on_face, on_face, on_face});
}

void CellResidual::move_to(const Batch &batch, const Index &place)
{
  const Patch cell = batch.part(place, {1, 1, 1});
  locator.in_cells(cell, step.times);
  for (unsigned int face = 0; face < faces.size(); ++face)
  {
    faces[face].locator.on_face(cell, face, step.times);
    faces[face].is_missing = no_lanes();
  }
}

void CellResidual::use_no_neighbor(const unsigned int face, const Mask &is_solid,
                                   const Mask &is_missing)
{
  faces[face].is_solid = is_solid;
  faces[face].is_missing = is_missing;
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
  shared.problem.flux(number / 2, face.locator.points().on_side(number % 2), face.outside.data(),
                      face.flux.data());
}

void CellResidual::use_numerical_flux(const unsigned int face, const Vec *neighbor)
{
  faces[face].kind = Face::coupled;
  read_neighbor(face, neighbor);
}

void CellResidual::use_boundary_flux(const unsigned int number)
{
  Face &face = faces[number];
  const bool is_inflow = shared.problem.is_prescribed(number);
  face.kind = is_inflow ? Face::coupled : Face::mirrored;
  if (is_inflow)
    shared.problem.inflow_state(number, face.locator.points(), face.outside.data());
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
  if (!shared.problem.coefficients)
  {
    shared.problem.wave_speeds(direction, locator.points().part(0, 1), &mean_state, speeds,
                               speeds + 1);
    return speeds[0];
  }
  std::fill(flux.begin(), flux.end(), mean_state);
  shared.problem.wave_speeds(direction, locator.points(), flux.data(), speeds, speeds + size);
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
  if (face.kind == Face::own && shared.defects() != nullptr)
  {
    face.outside = face.inside;
    shared.defects()->add_jumps(number, face.locator.points(), face.outside.data());
  }
  else if (face.kind == Face::own)
    return shared.problem.flux(k, face.locator.points().on_side(is_low ? 1 : 0), face.inside.data(),
                               face.flux.data());
  if (face.kind == Face::mirrored)
  {
    basis.axes[k].contract(basis.rule.weights.data(), prediction, scratch.data(), size);
    shared.problem.state_beyond(number, face.locator.points(), {face.inside.data(), scratch.data()},
                                face.outside.data());
  }
  shared.problem.numerical_flux(k, face.locator.points(),
                                (is_low ? face.outside : face.inside).data(),
                                (is_low ? face.inside : face.outside).data(), face.flux.data());
}

void CellResidual::close_gaps(const unsigned int number, const Vec *prediction)
{
  Face &face = faces[number];
  basis.axes[number / 2].contract(&basis.trace_rows[number % 2 * basis.n], prediction,
                                  face.inside.data(), size);
  shared.problem.flux(number / 2, face.locator.points().on_side(1 - number % 2), face.inside.data(),
                      scratch.data());
  for (std::size_t i = 0; i < face.flux.size(); ++i)
    face.flux[i] =
        select(face.is_solid, Vec(0.0), select(face.is_missing, scratch[i], face.flux[i]));
}

void CellResidual::evaluate(const Vec *old_state, const Vec *prediction, Vec *residual)
{

  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    for (const unsigned int face : {2 * k, 2 * k + 1})
    {
      update_flux(face, prediction);
      if (any(faces[face].is_missing))
        close_gaps(face, prediction);
    }
    shared.problem.flux(k, locator.points(), prediction, flux.data());
    step.terms.apply(
        {k, flux.data(), faces[2 * k].flux.data(), faces[2 * k + 1].flux.data(), size / shared.m},
        k > 0, residual);
  }
  std::fill(residual + shared.n_moving * (size / shared.m), residual + size, Vec(0.0));
  step.terms.couple(size / shared.m, prediction, residual, flux.data());
  step.terms.add_cell_terms(locator.points(), prediction, residual, scratch.data());
  // Defects balance only the modes of the basis.
  if (shared.defects() != nullptr)
    basis.truncate(residual, size);
  basis.axes[shared.dim].add_divergence(basis.time_terms.data(), prediction, old_state, old_state,
                                        residual, size);
}
} // namespace ridg::internal
