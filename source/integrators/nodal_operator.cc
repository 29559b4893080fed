#include <ridg/integrators/nodal_operator.h>

namespace ridg::internal
{
void NodalOperator::set_step_size(const double size)
{
  step_size = size;
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    courant[k] = size / shared.space.box().cell_size(k);
    divergence[k] = shared.basis.divergence(courant[k]);
  }
}

void NodalOperator::add_jumps(const Direction &terms, Vec *rate) const
{
  const std::size_t stride =
      terms.face_stride > 0 ? terms.face_stride : terms.line_size / shared.basis.n;
  for (std::size_t line = 0; line < terms.n_lines; ++line)
  {
    const std::size_t jumps = (shared.n_moving * terms.n_lines + line) * stride;
    const std::size_t momentum = ((1 + terms.k) * terms.n_lines + line) * terms.line_size;
    shared.forces->add_jumps(terms.k, courant[terms.k], terms.low + jumps, terms.high + jumps,
                             rate + momentum, terms.line_size);
  }
}

void NodalOperator::add_cell_terms(const Points &points, const Vec *values, Vec *result,
                                   Vec *scratch) const
{
  if (shared.problem.has_source())
    shared.problem.add_source(points, values, step_size, result, scratch);
  if (const Defects *const defects = shared.defects())
    defects->add(points, step_size, result);
  if (shared.forces)
    shared.forces->add_forces(points, values, step_size, result, scratch);
}
} // namespace ridg::internal
