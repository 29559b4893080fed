#include <ridg/mesh/source_cells.h>
#include <ridg/numerics/legendre.h>
#include <ridg/stepping/lookahead.h>

namespace ridg::internal
{

Lookahead::Lookahead(const Space &space, const Problem &problem)
    : space(space), problem(problem), m(space.n_components),
      is_drifting(problem.linearity == Linearity::nonlinear &&
                  problem.coefficients.depends_on_space),
      looks_at_cells(
          problem.coefficients.depends_on_time || problem.source_depends_on_state() ||
          (problem.has_source() && problem.linearity != Linearity::constant_coefficients) ||
          is_drifting),
      has_fans(m == 1 && problem.has_hidden_speeds),
      source_may_switch(problem.source_formulas().empty() || problem.source_formulas().may_jump()),
      locator(space.box(), problem, {0.5}), face_locator(locator),
      inflow_locator(space.box(), problem, GaussRule(space.modes.n).points), instant(1),
      scratch((2 * m + 2) * space.modes.tensor_size)
{
  if (looks_at_cells && problem.has_source())
    has_narrow_source = find_narrow_sources(space, problem);
  if (looks_at_cells || has_fans)
    cell_groups = group_cells(*space.mesh, space.mesh->n_owned());
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    if (problem.has_inflow(face))
      inflow_groups[face] = group_inflow_cells(*space.mesh, problem, space.mesh->n_owned(), face);
}

void Lookahead::look_at_inflow(Forecast &forecast)
{
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    for (const CellGroup &group : inflow_groups[face])
    {
      const Points points = inflow_locator.on_face(group, face, instant);
      problem.inflow_state(face, points, scratch.data());
      for (std::size_t c = 0; c < m; ++c)
        forecast.inflow_sizes[c] =
            std::max(forecast.inflow_sizes[c],
                     largest_lane(largest_magnitude(&scratch[c * points.count], points.count)));
      if (m == 1)
        for (std::size_t i = 0; i < points.count; ++i)
          forecast.entering = {std::min(forecast.entering[0], -largest_lane(-scratch[i])),
                               std::max(forecast.entering[1], largest_lane(scratch[i]))};
      if (!problem.has_materials())
        forecast.wave_rate =
            std::max(forecast.wave_rate, wave_rate(problem, space.box(), points, scratch.data(),
                                                   &scratch[m * points.count]));
    }
}

/// max(|tr J^3|^(1/3), |tr J^4|^(1/4)), where J is the source's Jacobian. Traces, unlike any norm,
/// do not depend on the variables' units. A pair of complex eigenvalues can cancel in one power,
/// but not in two that follow each other.
Vec Lookahead::stiffness(const Points &centres, const PointState &means, const PointState &rates,
                         const double elapsed, const Forecast &forecast)
{
  const PointState sizes = natural_sizes(problem, centres, means);
  std::array<PointState, max_components> columns; // times `elapsed`
  for (std::size_t j = 0; j < m; ++j)
  {
    Vec shift = select(sizes[j] > Vec(0.0), sizes[j],
                       max(elapsed * abs(rates[j]), Vec(forecast.inflow_sizes[j])));
    // Forward differences: far above rounding, and far below the variable's size.
    shift = (means[j] + 1e-6 * shift) - means[j];
    const auto rates_after = [&](const double n_shifts)
    {
      PointState probe = state_at(m, means.data(), 1);
      probe[j] += n_shifts * shift;
      PointState result;
      std::fill_n(result.begin(), m, Vec(0.0));
      problem.add_source(centres, probe.data(), 1, result.data(), scratch.data());
      return result;
    };
    // A switch, as in if(q > 0, ...), is not stiff. It shows in only one of two differences.
    const PointState first = rates_after(1);
    const PointState second = source_may_switch ? rates_after(2) : first;
    for (std::size_t i = 0; i < m; ++i)
    {
      Vec difference = first[i] - rates[i];
      if (source_may_switch)
        difference =
            select(abs(second[i] - first[i]) < abs(difference), second[i] - first[i], difference);
      columns[j][i] = select(shift > Vec(0.0), difference * (elapsed / shift), Vec(0.0));
    }
  }
  if (m == 1)
    return abs(columns[0][0]) / elapsed;
  std::array<PointState, max_components> square;
  for (std::size_t j = 0; j < m; ++j)
    for (std::size_t i = 0; i < m; ++i)
    {
      square[j][i] = 0.0;
      for (std::size_t l = 0; l < m; ++l)
        square[j][i] += columns[l][i] * columns[j][l];
    }
  Vec third(0.0);
  Vec fourth(0.0);
  for (std::size_t j = 0; j < m; ++j)
    for (std::size_t i = 0; i < m; ++i)
    {
      third += square[j][i] * columns[i][j];
      fourth += square[j][i] * square[i][j];
    }
  return max(cbrt(abs(third)), sqrt(sqrt(abs(fourth)))) / elapsed;
}

/// A flux that varies in space changes even a constant state, and with it the speeds. Advances
/// `means` by that change, with the neighbours' laws on the faces.
void Lookahead::follow_drift(const Patch &cells, const double elapsed, PointState &means)
{
  const PointState start = state_at(m, means.data(), 1);
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
  {
    problem.flux(face / 2, face_locator.on_face(cells, face, instant).on_side(face % 2),
                 start.data(), scratch.data());
    const double courant = (face % 2 == 0 ? elapsed : -elapsed) / space.box().cell_size(face / 2);
    for (std::size_t c = 0; c < m; ++c)
      means[c] += courant * scratch[c];
  }
}

/// The centre of a cell may miss those.
void Lookahead::raise_narrow_sources(const CellGroup &group, PointState &rates) const
{
  for (unsigned int lane = 0; lane < group.n_filled; ++lane)
  {
    if (has_narrow_source[group.cells[lane]] == 0)
      continue;
    const std::vector<Interval> bounds =
        source_bounds(space, problem, group.cells[lane], instant[0]);
    for (std::size_t c = 0; c < m; ++c)
      if (double &rate = as_doubles(&rates[c])[lane];
          bounds[c].high > 0 && std::isfinite(bounds[c].high))
        rate = std::max(rate, bounds[c].high);
  }
}

void Lookahead::look_at_cells_of(const CellGroup &group, const State &state, const double elapsed,
                                 Forecast &forecast)
{
  const Points centres = locator.in_cells(group, instant);
  PointState means = cell_means(space, state, group.numbers());
  if (is_drifting)
    follow_drift(group, elapsed, means);
  if (problem.has_source())
  {
    PointState rates;
    std::fill_n(rates.begin(), m, Vec(0.0));
    problem.add_source(centres, means.data(), 1, rates.data(), scratch.data());
    raise_narrow_sources(group, rates);
    Vec radius = problem.source_depends_on_state()
                     ? stiffness(centres, means, rates, elapsed, forecast)
                     : Vec(0.0);
    if (problem.allows_vacuum)
    {
      // A sink takes no more than there is, so that the last traces need no short steps. Nor does
      // it speed anything up.
      radius = select((means[0] <= Vec(trace)) & (rates[0] <= Vec(0.0)), Vec(0.0), radius);
      rates[0] = max(rates[0], Vec(0.0));
    }
    forecast.stiffness = std::max(forecast.stiffness, largest_lane(radius));
    // An Euler step that is longer than the source's own time would overshoot.
    const Vec followed = select(radius * elapsed > Vec(1.0), 1.0 / radius, Vec(elapsed));
    for (std::size_t c = 0; c < m; ++c)
      means[c] += followed * rates[c];
  }
  forecast.wave_rate = std::max(
      forecast.wave_rate, wave_rate(problem, space.box(), centres, means.data(), scratch.data()));
}

/// A jump can open into a fan of all the values between the least and the greatest.
double Lookahead::fan_rate(const State &state, const Forecast &forecast)
{
  reduced = {-forecast.entering[0], forecast.entering[1]};
  if (problem.admits_zero())
    reduced = {std::max(reduced[0], 0.0), std::max(reduced[1], 0.0)};
  for (std::size_t i = 0; i < space.n_owned_dofs(); i += space.dofs_per_cell())
  {
    reduced[0] = std::max(reduced[0], -state[i]);
    reduced[1] = std::max(reduced[1], state[i]);
  }
  space.communicator().max(reduced);
  const std::array<Vec, 2> ends{Vec(-reduced[0]), Vec(reduced[1])};
  double rate = 0;
  // Without coefficients the law is the same everywhere, and one group stands for all.
  const std::size_t n_groups =
      problem.coefficients ? cell_groups.size() : std::min<std::size_t>(cell_groups.size(), 1);
  for (std::size_t g = 0; g < n_groups; ++g)
    for (unsigned int k = 0; k < space.dim(); ++k)
    {
      problem.fan_speeds(k, locator.in_cells(cell_groups[g], instant), &ends[0], &ends[1],
                         &scratch[0], &scratch[1]);
      rate = std::max(rate, largest_lane(largest_magnitude(scratch.data(), 2)) /
                                space.box().cell_size(k));
    }
  return rate;
}

Lookahead::Forecast Lookahead::look(const State &state, const double time, const double step_size)
{
  Forecast forecast;
  forecast.inflow_sizes.resize(m);
  // Uneven fractions, lest the samples all fall on zeros of something periodic.
  const std::array fractions{0.01, 0.41, 1.0};
  if (problem.allows_vacuum && problem.source_depends_on_state())
  {
    // A millionth of the greatest mean is within the error of the scheme.
    trace = 0;
    for (std::size_t i = 0; i < space.n_owned_dofs(); i += space.dofs_per_cell())
      trace = std::max(trace, 1e-6 * state[i]);
    trace = space.communicator().max(trace);
  }
  for (const double fraction : fractions)
  {
    instant[0] = time + fraction * step_size;
    look_at_inflow(forecast);
  }
  if (problem.has_inflow() && problem.has_source())
    space.communicator().max(forecast.inflow_sizes);
  if (looks_at_cells)
    for (const double fraction : fractions)
      for (const CellGroup &group : cell_groups)
      {
        instant[0] = time + fraction * step_size;
        look_at_cells_of(group, state, fraction * step_size, forecast);
      }
  if (has_fans)
    forecast.wave_rate = std::max(forecast.wave_rate, fan_rate(state, forecast));

  reduced = {forecast.wave_rate, forecast.stiffness, -forecast.entering[0], forecast.entering[1]};
  space.communicator().max(reduced);
  return {reduced[0], reduced[1], {-reduced[2], reduced[3]}, std::move(forecast.inflow_sizes)};
}
} // namespace ridg::internal
