#include <ridg/integrators/cell_residual.h>

namespace ridg::internal
{
CellResidual::CellResidual(const Discretization &discretization)
    : shared(discretization),
      basis(shared.basis), cell_points{static_cast<unsigned int>(basis.n * basis.cell_size)},
      face_points{static_cast<unsigned int>(basis.cell_size)}, size(shared.m * cell_points.count),
      flux(size)
{
  const std::vector<Vec> on_face(shared.m * face_points.count);
  faces.fill({Face::own, on_face, on_face, on_face});
}

void CellResidual::read_neighbor(const unsigned int face, const Vec *neighbor)
{
  basis.axes[face / 2].contract(&basis.trace_rows[opposite(face) % 2 * basis.n], neighbor,
                                faces[face].outside.data(), size);
}

void CellResidual::use_neighbor_flux(const unsigned int face, const Vec *neighbor)
{
  faces[face].kind = Face::fixed;
  read_neighbor(face, neighbor);
  shared.equation->flux(face / 2, face_points, faces[face].outside.data(), faces[face].flux.data());
}

void CellResidual::use_numerical_flux(const unsigned int face, const Vec *neighbor)
{
  faces[face].kind = Face::coupled;
  read_neighbor(face, neighbor);
}

void CellResidual::start_from(const Vec *old_state, Vec *prediction) const
{
  for (std::size_t c = 0; c < shared.m; ++c)
    for (std::size_t t = 0; t < basis.n; ++t)
      copy_vectors(old_state + c * basis.cell_size, basis.cell_size,
                   prediction + (c * basis.n + t) * basis.cell_size);
}

void CellResidual::evaluate(const Vec *old_state, const Vec *prediction, Vec *residual)
{
  const Equation &equation = *shared.equation;
  basis.axes[shared.dim].set_divergence(basis.time_terms.data(), prediction, old_state, old_state,
                                        residual, size);
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    for (unsigned int side = 0; side < 2; ++side)
    {
      Face &face = faces[2 * k + side];
      if (face.kind == Face::fixed)
        continue;
      basis.axes[k].contract(&basis.trace_rows[side * basis.n], prediction, face.inside.data(),
                             size);
      if (face.kind == Face::own)
        equation.flux(k, face_points, face.inside.data(), face.flux.data());
      else
        equation.numerical_flux(k, face_points, (side == 0 ? face.outside : face.inside).data(),
                                (side == 0 ? face.inside : face.outside).data(), face.flux.data());
    }
    equation.flux(k, cell_points, prediction, flux.data());
    basis.axes[k].add_divergence(shared.divergence[k].data(), flux.data(), faces[2 * k].flux.data(),
                                 faces[2 * k + 1].flux.data(), residual, size);
  }
}
} // namespace ridg::internal
