#include <ridg/equations/problem.h>

namespace ridg::internal
{
void Problem::inflow_state(const Points &points, Vec *state) const
{
  inflow.evaluate(points.count, points.fields, state);
  equation->to_conserved(points.count, state);
}

void Problem::exterior_state(const Boundary boundary, const unsigned int face, const Points &points,
                             const Vec *trace, const Vec *normal_mean, Vec *state) const
{
  const std::size_t count = points.count;
  const std::size_t m = equation->n_components();
  if (boundary == Boundary::wall)
  {
    copy_vectors(trace, m * count, state);
    equation->reflect(face / 2, count, state);
  }
  else if (equation->linearity != Linearity::nonlinear)
    std::fill_n(state, m * count, Vec(0.0));
  else
    for (std::size_t i = 0; i < count; ++i)
    {
      std::array<Vec, max_components> inside;
      for (std::size_t c = 0; c < m; ++c)
        inside[c] = trace[c * count + i];
      Vec slowest(0.0);
      Vec fastest(0.0);
      equation->wave_speeds(face / 2, 1, inside.data(), &slowest, &fastest);
      const Mask all_leave = face % 2 == 0 ? fastest <= Vec(0.0) : slowest >= Vec(0.0);
      for (std::size_t c = 0; c < m; ++c)
        state[c * count + i] = select(all_leave, inside[c], normal_mean[c * count + i]);
    }
}

void Problem::add_source(const Points &points, const Vec *state, const double factor, Vec *result,
                         Vec *scratch) const
{
  const std::size_t size = std::size_t{equation->n_components()} * points.count;
  Vec *const physical = scratch;
  Vec *const values = scratch + size;
  copy_vectors(state, size, physical);
  equation->to_physical(points.count, physical);
  source.evaluate(points.count, points.fields, values, n_position_fields, physical);
  for (std::size_t i = 0; i < size; ++i)
    result[i] = fma(Vec(factor), values[i], result[i]);
}
} // namespace ridg::internal
