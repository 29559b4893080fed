#include <ridg/stepping/lookahead.h>

namespace ridg::internal
{
Lookahead::Lookahead(const Space &space, const Problem &problem)
    : space(space), problem(problem), is_drifting(problem.linearity == Linearity::nonlinear &&
                                                  problem.coefficients.depends_on_space),
      looks_at_cells(problem.coefficients.depends_on_time || problem.has_source() || is_drifting),
      locator(space.box(), problem, {0.5}), face_locator(locator), sample_time(1),
      values(space.n_components), scratch(4 * values.size())
{
  for (int face = looks_at_cells ? -1 : 0; face < 2 * static_cast<int>(space.dim()); ++face)
    if (face < 0 || problem.is_prescribed(face))
      for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_owned(), face))
        groups.emplace_back(group, face);
}

/// Advances `values` by the source alone, and estimates its stiffness by a difference quotient in
/// the direction of that change.
void Lookahead::look_at_source(const Points &points, const double elapsed, Forecast &forecast)
{
  const std::size_t m = values.size();
  Vec *const source = scratch.data();
  Vec *const change = source + m;
  std::array<Vec, max_components> probe;
  std::fill_n(source, m, Vec(0.0));
  problem.add_source(points, values.data(), 1, source, change + m);
  const double instant = 1e-4 * elapsed;
  for (std::size_t c = 0; c < m; ++c)
  {
    probe[c] = values[c] + instant * source[c];
    change[c] = -source[c];
  }
  problem.add_source(points, probe.data(), 1, change, change + m);

  const Vec size = largest_magnitude(source, m);
  const Vec stiffness = largest_magnitude(change, m) / (instant * size);
  forecast.source_size = std::max(forecast.source_size, largest_lane(size));
  forecast.stiffness = std::max(forecast.stiffness, largest_lane(stiffness));
  const Vec followed = select(stiffness * elapsed > Vec(1.0), 1.0 / stiffness, Vec(elapsed));
  for (std::size_t c = 0; c < m; ++c)
    values[c] += followed * source[c];
}

/// A flux that varies in space changes even a constant state, and with it the speeds. Advances
/// `values` by that change, with the neighbours' laws on the faces.
void Lookahead::follow_drift(const Patch &cells, const double elapsed)
{
  const PointState mean = state_at(values.size(), values.data(), 1);
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
  {
    problem.flux(face / 2, face_locator.on_face(cells, face, sample_time).on_side(face % 2),
                 mean.data(), scratch.data());
    const double courant = (face % 2 == 0 ? elapsed : -elapsed) / space.box().cell_size(face / 2);
    for (std::size_t c = 0; c < values.size(); ++c)
      values[c] += courant * scratch[c];
  }
}

Lookahead::Forecast Lookahead::look(const State &state, const double time, const double step_size)
{
  Forecast forecast;
  // Uneven fractions, lest the samples all fall on zeros of something periodic.
  for (const double fraction : {0.01, 0.41, 1.0})
    for (const auto &[group, face] : groups)
    {
      sample_time[0] = time + fraction * step_size;
      const Points points = face < 0 ? locator.in_cells(group, sample_time)
                                     : locator.on_face(group, face, sample_time);
      if (face >= 0)
      {
        problem.state_beyond(face, points, nullptr, nullptr, values.data());
        forecast.inflow_size = std::max(
            forecast.inflow_size, largest_lane(largest_magnitude(values.data(), values.size())));
        forecast.lowest_inflow = std::min(forecast.lowest_inflow, -largest_lane(-values[0]));
        forecast.highest_inflow = std::max(forecast.highest_inflow, largest_lane(values[0]));
      }
      else
      {
        for (std::size_t c = 0; c < values.size(); ++c)
          for (unsigned int lane = 0; lane < n_lanes; ++lane)
            as_doubles(&values[c])[lane] =
                state[group.cells[lane] * space.dofs_per_cell() + c * space.modes.size()];
        if (is_drifting)
          follow_drift(group, fraction * step_size);
        if (problem.has_source())
          look_at_source(points, fraction * step_size, forecast);
      }
      forecast.wave_rate = std::max(forecast.wave_rate, wave_rate(problem, space.box(), points,
                                                                  values.data(), scratch.data()));
    }

  reduced = {forecast.wave_rate,   forecast.stiffness,      forecast.inflow_size,
             forecast.source_size, -forecast.lowest_inflow, forecast.highest_inflow};
  space.communicator().max(reduced);
  return {reduced[0], reduced[1], reduced[2], reduced[3], -reduced[4], reduced[5]};
}
} // namespace ridg::internal
