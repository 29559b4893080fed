#include <ridg/integrators/linear/inflow_moments.h>

namespace ridg::internal
{
InflowMoments::InflowMoments(const LinearSetup &setup)
    : setup(setup), basis(setup.space.modes),
      locator(setup.space.box(), setup.problem, basis.rule.points), times(basis.n),
      values(setup.space.n_components * basis.cell_size), kept(setup.dofs)
{
  for (unsigned int face = 0; face < 2 * basis.dim; ++face)
    if (setup.problem.has_inflow(face))
      for (const CellGroup &group :
           group_inflow_cells(setup.mesh(), setup.problem, setup.mesh().n_local(), face))
      {
        Offsets offsets;
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          offsets[lane] = starts.try_emplace({face, group.cells[lane]}, starts.size() * setup.dofs)
                              .first->second;
        groups.push_back({group, face, offsets});
      }
  records.resize(starts.size() * setup.dofs);
  for (unsigned int k = 0; k < basis.dim; ++k)
    for (unsigned int c = 0; c < setup.space.n_components; ++c)
      for (const Index &mode : basis.modes.list)
        slots[k].push_back((c * basis.n + mode[k]) * basis.face_size +
                           flatten(with(mode, k, 0), with(cube(basis.dim, basis.n), k, 1)));
}

void InflowMoments::update(const double time, const double step_size)
{
  const std::array<double, 2> step{time, step_size};
  if (groups.empty() || known_step == step)
    return;
  for (unsigned int t = 0; t < basis.n; ++t)
    times[t] = time + basis.rule.points[t] * step_size;
  for (const Group &group : groups)
  {
    if (known_step && setup.problem.has_steady_inflow(group.face))
      continue;
    setup.problem.inflow_state(group.face, locator.on_face(group.cells, group.face, times),
                               values.data());
    basis.to_modes(values.data(), values.size(), basis.dim);
    for (std::size_t i = 0; i < kept.size(); ++i)
      kept[i] = values[slots[group.face / 2][i]];
    scatter(kept.data(), kept.size(), records.data(), group.offsets);
  }
  known_step = step;
}
} // namespace ridg::internal
