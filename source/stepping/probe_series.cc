#include <ridg/stepping/probe_series.h>

#include <ridg/integrators/cfl_limits.h>
#include <ridg/integrators/runge_kutta/nodal_follower.h>

#include <algorithm>

namespace ridg::internal
{
/// The follower's sub-steps keep the margin of 0.9 that an automatic CFL number has.
ProbeSeries::ProbeSeries(const Space &space, const Problem &problem, const Scheme &scheme,
                         Integrator &integrator, std::vector<Coordinates> locations,
                         const double interval)
    : points(space, std::move(locations)), ranks(space.communicator()), interval(interval),
      sub_step_cfl(0.9 * internal::sub_step_cfl(space.box(), problem, scheme) /
                   integrator.stiffness()),
      degree(scheme.degree), follower(integrator.make_follower(points))
{
  if (!follower)
    follower = std::make_unique<NodalFollower>(space, problem, scheme, points);
}

/// The number of the first multiple after a time. One that differs only by rounding counts as that
/// time.
double ProbeSeries::next_multiple(const double time) const
{
  return std::floor(time / interval + 1e-12 * std::abs(time / interval)) + 1;
}

void ProbeSeries::before_step(State &state, const SubcellRecords *limited, const Step &step,
                              const double cfl)
{
  first_values = probe_values(points, {state, limited});
  start = step.start;
  // Rounding may yet put a multiple into the step.
  const bool is_due = next_multiple(start + (1 + 1e-3) * step.size) > next_multiple(start);
  // Even a short step takes as many sub-steps as the degree, up to 4, for the interpolation's
  // order.
  course = is_due ? follower->follow(state, step,
                                     std::max(SubStepRule::count(cfl / sub_step_cfl),
                                              std::clamp(degree, 1U, 4U)))
                  : Matrix();
}

void ProbeSeries::after_step(const Solution &solution, const double end)
{
  const auto count = static_cast<std::size_t>(next_multiple(end) - next_multiple(start));
  if (count == 0)
    return;
  const int n_sub_steps = static_cast<int>(course.columns()) - 1;
  const std::vector<double> last = probe_values(points, solution);
  for (std::size_t row = 0; row < course.rows(); ++row)
  {
    const int cell = points.cells[row / points.n_components];
    const bool is_lost = cell != Mesh::no_cell &&
                         (!std::isfinite(course(row, n_sub_steps)) ||
                          solution.subcells(cell) != nullptr || last[row] == first_values[row]);
    course(row, 0) = is_lost ? first_values[row] : course(row, 0);
    // The small difference from the step's own result is spread over the step.
    const double difference = last[row] - course(row, is_lost ? 0 : n_sub_steps);
    for (int i = 1; i <= n_sub_steps; ++i)
      course(row, i) = course(row, is_lost ? 0 : i) + difference * i / n_sub_steps;
  }
  // Lagrange's interpolation through the nearest sub-steps.
  const int n_nodes = std::min<int>(n_sub_steps, degree + 1) + 1;
  const auto time_of = [&](const std::size_t sample)
  { return (next_multiple(start) + static_cast<double>(sample)) * interval; };
  const Matrix weights(course.columns(), count,
                       [&](const std::size_t node, const std::size_t sample)
                       {
                         const double place =
                             (time_of(sample) - start) / (end - start) * n_sub_steps;
                         const int first =
                             std::clamp(static_cast<int>(std::lround(place - (n_nodes - 1) / 2.0)),
                                        0, n_sub_steps + 1 - n_nodes);
                         const int own = static_cast<int>(node);
                         double weight = own >= first && own < first + n_nodes ? 1 : 0;
                         for (int other = first; other < first + n_nodes; ++other)
                           weight *= other == own ? 1 : (place - other) / (own - other);
                         return weight;
                       });
  Matrix own = course * weights;
  for (std::size_t row = 0; row < own.rows(); ++row)
    for (std::size_t sample = 0; sample < count && !points.is_read(row / points.n_components);
         ++sample)
      own(row, sample) = 0;
  std::vector<double> all(own.data(), own.data() + own.rows() * count);
  ranks.sum(all);
  for (std::size_t sample = 0; sample < count; ++sample)
    samples.push_back(
        {time_of(sample),
         {all.begin() + sample * own.rows(), all.begin() + (sample + 1) * own.rows()}});
}
} // namespace ridg::internal
