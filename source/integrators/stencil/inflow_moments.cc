#include <ridg/integrators/stencil/inflow_moments.h>

namespace ridg::internal
{
InflowMoments::InflowMoments(const Space &space, const Problem &problem)
    : record_size(std::size_t{space.n_components} * space.modes.tensor_size), problem(problem),
      basis(space.modes), locator(space.box(), problem, basis.rule.points), times(basis.n),
      values(record_size)
{
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    if (problem.is_prescribed(face))
      for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_local(), face))
      {
        Offsets offsets;
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          offsets[lane] =
              record_size *
              record_numbers.try_emplace({face, group.cells[lane]}, record_numbers.size())
                  .first->second;
        groups.push_back({group, face, offsets});
      }
  records.resize(record_numbers.size() * record_size);
}

void InflowMoments::update(const double time, const double step_size)
{
  for (unsigned int t = 0; t < basis.n; ++t)
    times[t] = time + basis.rule.points[t] * step_size;
  for (const Group &group : groups)
  {
    problem.state_beyond(group.face, locator.on_face(group.cells, group.face, times), nullptr,
                         nullptr, values.data());
    basis.to_modes(values.data(), values.size(), basis.dim);
    scatter(values.data(), values.size(), records.data(), group.offsets);
  }
}
} // namespace ridg::internal
