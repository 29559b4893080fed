#include <ridg/analysis/norms.h>
#include <ridg/mesh/element_sampler.h>
#include <ridg/mesh/wall_cells.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
// Each component has these integrals, and then these maxima.
enum Figure : unsigned int
{
  conserved_l1,
  error_l1,
  error_squared,
  exact_l1,
  exact_squared,
  negated_min,
  value_max,
  error_max,
  exact_max,
  exact_is_missing,
  n_figures
};
constexpr unsigned int first_maximum = negated_min;

/// The figures of one component in one cell: the sums over the points of weight |e| and weight e^2,
/// and the largest |e|, for e = value - exact and for e = exact. Lanes are points.
void integrate(const std::size_t count, const Vec *weights, const Vec *conserved, const Vec *values,
               const Vec *given, double *figures)
{
  std::array<Vec, n_figures> lanes;
  for (unsigned int f = 0; f < n_figures; ++f)
    lanes[f] = f < first_maximum ? 0.0 : -HUGE_VAL;
  for (unsigned int i = 0; i < count; ++i)
  {
    const Vec weight = weights[i];
    const Mask is_known = isfinite(given[i]);
    const Vec exact = select(is_known, given[i], Vec(0.0));
    const Vec error = select(is_known, abs(values[i] - exact), Vec(0.0));
    lanes[exact_is_missing] = max(lanes[exact_is_missing], select(is_known, Vec(0.0), Vec(1.0)));
    lanes[conserved_l1] += weight * abs(conserved[i]);
    lanes[error_l1] += weight * error;
    lanes[error_squared] += weight * error * error;
    lanes[exact_l1] += weight * abs(exact);
    lanes[exact_squared] += weight * exact * exact;
    lanes[negated_min] = max(lanes[negated_min], -values[i]);
    lanes[value_max] = max(lanes[value_max], values[i]);
    lanes[error_max] = max(lanes[error_max], error);
    lanes[exact_max] = max(lanes[exact_max], abs(exact));
  }
  for (unsigned int f = 0; f < n_figures; ++f)
    figures[f] = f < first_maximum ? sum_of_lanes(lanes[f]) : largest_lane(lanes[f]);
}

std::vector<double> figures_of_element(const Space &space, const std::size_t number,
                                       const State &state, const Field &exact, const double time)
{
  const CutElement &element = space.cuts->elements[number];
  const ElementSampler sampler(space, element);
  const Matrix values = sampler.evaluate(&state[space.cuts->start(number)]);
  const Matrix right =
      exact ? sampler.evaluate(exact, time) : Matrix(values.rows(), values.columns());
  const std::size_t count = n_vectors(values.rows());
  std::vector<Vec> rows(3 * count, Vec(0.0));
  std::copy(element.rule.weights.begin(), element.rule.weights.end(), as_doubles(rows.data()));
  std::vector<double> figures(values.columns() * n_figures);
  for (std::size_t c = 0; c < values.columns(); ++c)
  {
    for (std::size_t i = 0; i < count * n_lanes; ++i)
    {
      as_doubles(&rows[count])[i] = values(std::min(i, values.rows() - 1), c);
      as_doubles(&rows[2 * count])[i] = right(std::min(i, values.rows() - 1), c);
    }
    integrate(count, rows.data(), &rows[count], &rows[count], &rows[2 * count],
              &figures[c * n_figures]);
  }
  return figures;
}

double relative(const double error, const double norm)
{
  return norm > 0 ? error / norm : error;
}

void add_figures(const Space &space, const Problem &problem, const Solution &solution,
                 const Field &exact, const double time, std::vector<double> &sums,
                 std::vector<double> &maxima)
{
  const CellSampler sampler(space);
  const SubcellSampler centres(space);
  const std::size_t m = space.n_components;
  const std::size_t most = std::max(sampler.count(), centres.count());
  const std::vector<Vec> zero(m * most, Vec(0.0));
  const auto measure_cell = [&, position = std::vector<Vec>(n_position_rows * most),
                             conserved = zero, values = zero, exact_values = zero, shares = zero](
                                const unsigned int cell, std::vector<double> &figures) mutable
  {
    if (is_cut(space, static_cast<int>(cell)) || !space.is_active(cell))
      return figures.clear();
    const double *const record = solution.subcells(cell);
    const std::size_t count = record != nullptr ? centres.count() : sampler.count();
    if (record != nullptr)
      centres.evaluate(record, conserved.data());
    else
      sampler.evaluate(solution.state, cell, conserved.data());
    copy_vectors(conserved.data(), m * count, values.data());
    problem.to_physical(count, values.data());
    const Vec *weights = record != nullptr ? centres.weights() : sampler.weights();
    const WallCell *const wall = record != nullptr ? wall_in(space, cell) : nullptr;
    if (wall != nullptr)
    {
      for (std::size_t i = 0; i < wall->kinds.size(); ++i)
        as_doubles(shares.data())[i] =
            as_doubles(weights)[i] * space.walls->geometry->weights(*wall)[i];
      weights = shares.data();
    }
    if (exact && wall != nullptr)
      copy_vectors(space.walls->sample(*wall, exact, time).data(), exact.size * count,
                   exact_values.data());
    else if (exact)
    {
      record != nullptr ? centres.locate(cell, time, position.data())
                        : sampler.locate(cell, time, position.data());
      exact(count, {position.data(), count}, exact_values.data());
    }
    figures.resize(m * n_figures);
    for (std::size_t c = 0; c < m; ++c)
      integrate(count, weights, &conserved[c * count], &values[c * count], &exact_values[c * count],
                &figures[c * n_figures]);
  };

  const double cell_volume = space.box().cell_volume();
  const auto collect = [&](const std::vector<double> &figures)
  {
    for (std::size_t i = 0; i < figures.size(); ++i)
    {
      sums[i] += cell_volume * figures[i];
      maxima[i] = std::max(maxima[i], figures[i]);
    }
  };
  loop_over_cells(*space.mesh, measure_cell, collect);
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
    collect(figures_of_element(space, e, solution.state, exact, time));
}
} // namespace

std::vector<Measurement> measure(const Space &space, const Problem &problem,
                                 const Solution &solution, const Field &exact, const double time)
{
  return measure({{space, solution}}, problem, exact, time);
}

std::vector<Measurement> measure(const SolutionParts &parts, const Problem &problem,
                                 const Field &exact, const double time)
{
  std::vector<double> sums(std::size_t{problem.n_components()} * n_figures, 0.0);
  std::vector<double> maxima(sums.size(), -HUGE_VAL);
  for (const auto &[space, solution] : parts)
    add_figures(space, problem, solution, exact, time, sums, maxima);
  parts.front().space.communicator().sum(sums);
  parts.front().space.communicator().max(maxima);

  std::vector<Measurement> measurements;
  for (std::size_t c = 0; c < problem.n_named(); ++c)
  {
    const double *const sum = &sums[c * n_figures];
    const double *const maximum = &maxima[c * n_figures];
    const Norms error{relative(sum[error_l1], sum[exact_l1]),
                      relative(std::sqrt(sum[error_squared]), std::sqrt(sum[exact_squared])),
                      relative(maximum[error_max], maximum[exact_max])};
    measurements.push_back({-maximum[negated_min], maximum[value_max], error, sum[conserved_l1],
                            maximum[exact_is_missing] > 0});
  }
  return measurements;
}

std::vector<double> totals(const Space &space, const State &state)
{
  std::vector<double> sums(space.n_components);
  for (std::size_t c = 0; c < sums.size(); ++c)
  {
    // Extended precision keeps the rounding of a long sum out of the conservation check.
    long double sum = 0;
    for (std::size_t cell = 0; cell < space.mesh->n_owned(); ++cell)
      if (space.is_active(cell))
        sum += state[cell * space.dofs_per_cell() + c * space.modes.size()] *
               (wall_in(space, cell) != nullptr ? wall_in(space, cell)->fluid_share : 1);
    for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
      sum += state[space.cuts->start(e) + c * space.modes.size()] *
             space.cuts->elements[e].root_volume;
    sums[c] = static_cast<double>(sum) * space.box().cell_volume();
  }
  space.communicator().sum(sums);
  return sums;
}

} // namespace ridg::internal
