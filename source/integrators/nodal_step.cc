#include <ridg/integrators/nodal_step.h>

namespace ridg::internal
{
void NodalStep::set(const Step &next)
{
  assert(next.size > 0);
  assert(next.frozen == nullptr || next.frozen->size() == fixed.space.mesh->n_local());
  Step::operator=(next);
  for (unsigned int t = 0; t < fixed.basis.n; ++t)
    times[t] = start + fixed.basis.rule.points[t] * size;
  terms.set_step_size(size);
}

void NodalStep::zero_frozen(const Batch &batch, const Index &first, const Index &extent,
                            const std::size_t values_per_cell, Vec *values) const
{
  if (frozen == nullptr && !batch.has_gaps)
    return;
  for_each_index(extent,
                 [&](const Index &place)
                 {
                   const Mask lanes = is_frozen(batch, first + place);
                   if (none(lanes))
                     return;
                   for (std::size_t c = 0; c < fixed.m; ++c)
                   {
                     Vec *const cell =
                         values + (c * volume(extent) + flatten(place, extent)) * values_per_cell;
                     for (std::size_t i = 0; i < values_per_cell; ++i)
                       cell[i] = select(lanes, Vec(0.0), cell[i]);
                   }
                 });
}
} // namespace ridg::internal
