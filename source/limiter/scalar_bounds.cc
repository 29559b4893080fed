#include <ridg/limiter/scalar_bounds.h>

namespace ridg::internal
{
namespace
{
/// A round number: more would find smaller features of a source or a velocity, and take longer.
constexpr unsigned int n_samples = 200;

std::vector<double> sample_point(const Box &box, const unsigned int number, const double time)
{
  std::vector<double> point = box.from_unit_cube(scattered_point(number));
  point[time_row] = time;
  return point;
}

} // namespace

ScalarBounds::ScalarBounds(const Box &box, const Problem &problem) : box(box), problem(problem) {}

/// Whether the law never drives a constant state beyond a lower (`sign` -1) or an upper bound.
bool ScalarBounds::holds(const double bound, const double sign, const double time) const
{
  if (!problem.compresses && !problem.has_source())
    return true;
  const Vec state(bound);
  for (unsigned int sample = 1; sample <= n_samples; ++sample)
  {
    SinglePoint place(problem.coefficients, sample_point(box, sample, time));
    std::array<Vec, 3> values{Vec(0.0)};
    if (problem.compresses)
      for (unsigned int k = 0; k < box.dim; ++k)
      {
        problem.flux(k, place.points(), &state, values.data());
        if (largest_lane(abs(values[0])) != 0)
          return false;
      }
    if (problem.has_source())
      problem.add_source(place.points(), &state, sign, values.data(), &values[1]);
    if (!(largest_lane(values[0]) <= 0))
      return false;
  }
  return true;
}

void ScalarBounds::start(Range data, const double time)
{
  if (problem.n_components() > 1)
    return;
  if (problem.bounds)
  {
    range = *problem.bounds;
    return;
  }

  if (problem.admits_zero())
    data = {std::min(data[0], 0.0), std::max(data[1], 0.0)};
  for (const unsigned int end : {0, 1})
  {
    // Data that changes in time may be zero at the start, and so says little.
    const double sign = end == 0 ? -1 : 1;
    if (!problem.source_depends_on_time() && holds(data[end], sign, time))
      range[end] = data[end];
    else
      range[end] = sign * data[end] <= 0 && holds(0, sign, time) ? 0 : sign * HUGE_VAL;
  }
}

void ScalarBounds::admit(const Range &values)
{
  if (!problem.bounds && problem.n_components() == 1)
    range = {std::min(range[0], values[0]), std::max(range[1], values[1])};
}

ScalarBounds::Range ScalarBounds::with_slack(const double scale) const
{
  // Less than a millionth would have every faint ripple recomputed, but a sign that was promised
  // must hold to rounding.
  const double distance = std::isfinite(range[1] - range[0]) ? range[1] - range[0] : scale;
  const auto slack = [&](const double bound)
  {
    return (bound == 0 && hold_from_the_start() ? 1e-13 : 1e-6) * distance +
           1e-14 * std::abs(bound);
  };
  return {range[0] - slack(range[0]), range[1] + slack(range[1])};
}

bool ScalarBounds::allows(const Range &reached, const double scale) const
{
  // On subcells, a velocity is free of divergence only up to the error of the midpoint rule.
  const auto error = [&](const double bound)
  { return problem.coefficients && bound != 0 ? 0.01 * std::abs(bound) : 0; };
  const Range wide = with_slack(scale);
  return !(reached[0] < wide[0] - (range[0] - wide[0]) - error(range[0])) &&
         !(reached[1] > wide[1] + (wide[1] - range[1]) + error(range[1]));
}

bool ScalarBounds::give_way(const Range &reached, const double scale)
{
  if (problem.bounds || (!problem.coefficients && !problem.has_source() && !problem.has_solids))
    return false;
  if (!allows({reached[0], -HUGE_VAL}, scale))
    range[0] = reached[0] >= 0 ? 0 : -HUGE_VAL;
  if (!allows({HUGE_VAL, reached[1]}, scale))
    range[1] = reached[1] <= 0 ? 0 : HUGE_VAL;
  return true;
}

bool is_convex(const Box &box, const Problem &problem, const ScalarBounds::Range &states,
               const double time)
{
  // A multiple of any number of lanes. A turn of the speed between two samples goes unseen.
  const unsigned int n_states = 64;
  const unsigned int n_places = problem.coefficients ? 16 : 1;
  for (unsigned int sample = 1; sample <= n_places; ++sample)
  {
    SinglePoint place(problem.coefficients, sample_point(box, sample, time));
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      std::array<double, n_states> speeds{};
      for (unsigned int first = 0; first < n_states; first += n_lanes)
      {
        std::array<Vec, 3> values;
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          as_doubles(values.data())[lane] =
              states[0] + (states[1] - states[0]) * (first + lane + 0.5) / n_states;
        problem.wave_speeds(k, place.points(), values.data(), &values[1], &values[2]);
        values[1].store_unaligned(&speeds[first]);
      }
      if (!std::is_sorted(speeds.begin(), speeds.end()) &&
          !std::is_sorted(speeds.rbegin(), speeds.rend()))
        return false;
    }
  }
  return true;
}
bool has_divergence(const Box &box, const Field &velocity, const double start,
                    const double duration)
{
  if (velocity.formulas.empty())
    return true;
  std::vector<Expressions> terms;
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    const Expressions component = velocity.formulas.slice(k, 1);
    // A jump may hide some.
    if (component.may_jump() && component.depends_on(k))
      return true;
    terms.push_back(component.derivatives({k}));
  }
  for (unsigned int sample = 1; sample <= n_samples; ++sample)
  {
    const std::vector<double> point =
        sample_point(box, sample, start + duration * scattered_point(sample)[time_row]);
    double sum = 0;
    double size = 0;
    for (const Expressions &term : terms)
    {
      const double value = term.at(point).front();
      sum += value;
      size += std::abs(value);
    }
    // The derivatives are exact, so that without divergence only rounding is left of their sum.
    if (std::abs(sum) > 1e-10 * size)
      return true;
  }
  return false;
}

} // namespace ridg::internal
