#include <fmt/format.h>
#include <ridg/analysis/cell_sampler.h>
#include <ridg/analysis/projection.h>
#include <ridg/analysis/subcell_means.h>
#include <ridg/analysis/wall_projection.h>
#include <ridg/base/errors.h>
#include <ridg/mesh/element_sampler.h>
#include <ridg/mesh/wall_cells.h>

namespace ridg::internal
{
namespace
{
/// What the Gauss points have seen of each physical variable.
struct Samples
{
  SubcellMeans::PerVariable sizes{}; ///< the mean magnitude
  std::vector<double>
      extremes; ///< by variable: the negated least, the greatest, and the widest range in a cell
  std::vector<double> means; ///< by cell and variable
};

Samples project_cells(const Space &space, const Problem &problem, const Field &field,
                      const double time, State &state)
{
  const CellSampler sampler(space);
  const std::size_t count = sampler.count();
  const std::size_t m = space.n_components;
  Samples samples{
      {}, std::vector(3 * m, -HUGE_VAL), std::vector<double>(m * space.mesh->n_owned())};

  // A cell reports its extremes and, if it is at fault, its number.
  const auto project_cell = [&, position = std::vector<Vec>(n_position_rows * count),
                             values = std::vector<Vec>(m * count)](
                                const unsigned int cell, std::vector<double> &report) mutable
  {
    if (is_cut(space, static_cast<int>(cell)) || wall_in(space, cell) != nullptr)
      return report.clear();
    sampler.locate(cell, time, position.data());
    field(count, {position.data(), count}, values.data());
    report.resize(3 * m);
    for (std::size_t c = 0; c < m; ++c)
    {
      Vec lowest(HUGE_VAL);
      Vec highest(-HUGE_VAL);
      Vec sum(0.0);
      for (std::size_t i = 0; i < count; ++i)
      {
        lowest = min(lowest, values[c * count + i]);
        highest = max(highest, values[c * count + i]);
        sum += sampler.weights()[i] * values[c * count + i];
      }
      report[3 * c] = largest_lane(-lowest);
      report[3 * c + 1] = largest_lane(highest);
      report[3 * c + 2] = report[3 * c] + report[3 * c + 1];
      samples.means[cell * m + c] = sum_of_lanes(sum);
    }
    problem.to_conserved(count, values.data());
    sampler.project(values.data(), cell, state);
    if (!all(is_admissible(problem, count, values.data())))
      report.push_back(cell);
  };
  std::string place;
  loop_over_cells(*space.mesh, project_cell,
                  [&](const std::vector<double> &report)
                  {
                    for (std::size_t i = 0; i < 3 * m; ++i)
                      samples.extremes[i] = std::max(samples.extremes[i], report[i]);
                    if (report.size() > 3 * m && place.empty())
                      place = space.box().describe(
                          space.mesh->position(static_cast<unsigned int>(report.back())));
                  });
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
  {
    const ElementSampler on_element(space, space.cuts->elements[e]);
    const Matrix unknowns = on_element.project(on_element.evaluate(field, time));
    std::copy_n(unknowns.data(), space.dofs_per_cell(), &state[space.cuts->start(e)]);
    if (!std::isfinite(unknowns.max_norm()))
      place = space.box().describe(space.mesh->position(space.cuts->elements[e].home));
  }
  if (place = space.communicator().first_nonempty(place); !place.empty())
    refuse_state(problem, place);

  std::vector<double> sizes(m);
  for (std::size_t i = 0; i < samples.means.size(); ++i)
    sizes[i % m] += std::abs(samples.means[i]) / static_cast<double>(space.mesh->n_global());
  space.communicator().sum(sizes);
  space.communicator().max(samples.extremes);
  std::copy(sizes.begin(), sizes.end(), samples.sizes.begin());
  return samples;
}

/// Smooth data, which needs no second look, varies over many cells and hides no peak.
bool is_plainly_smooth(const Box &box, const Field &field, const double time,
                       const Samples &samples)
{
  std::array<Interval, max_components> bounds{};
  if (!field.formulas.empty())
  {
    const std::array<Interval, n_position_rows> whole{{{box.lower[0], box.upper[0]},
                                                       {box.lower[1], box.upper[1]},
                                                       {box.lower[2], box.upper[2]},
                                                       {time, time}}};
    field.formulas.enclose(whole.data(), bounds.data());
  }
  for (std::size_t c = 0; c < field.size; ++c)
  {
    const double *const seen = &samples.extremes[3 * c];
    const double range = seen[0] + seen[1];
    if (seen[2] > range / 2 ||
        (!field.formulas.empty() &&
         (field.may_jump || !(bounds[c].high - bounds[c].low <= 1.1 * range))))
      return false;
  }
  return true;
}

std::vector<unsigned int> unresolved_cells(const Space &space, const Samples &samples,
                                           const SubcellMeans &means)
{
  const std::size_t m = space.n_components;
  std::vector<unsigned int> cells;
  const auto judge = [&, own = means](const unsigned int cell, std::vector<double> &report) mutable
  {
    report.clear();
    if (!is_cut(space, static_cast<int>(cell)) && wall_in(space, cell) == nullptr &&
        !own.is_resolved(cell, &samples.means[cell * m]))
      report.push_back(cell);
  };
  loop_over_cells(*space.mesh, judge,
                  [&](const std::vector<double> &report)
                  { cells.push_back(static_cast<unsigned int>(report.front())); });
  return cells;
}

std::string doubt(const Space &space, const Problem &problem, const Samples &samples,
                  const SubcellMeans &means)
{
  for (std::size_t c = 0; c < problem.n_named(); ++c)
  {
    std::vector<double> sums{means.uncertainty[c], means.magnitude[c]};
    space.communicator().sum(sums);
    // Below 2 %, the error is like that of a jump within a cell, and not worth a warning.
    if (const double total = std::max(sums[1], samples.sizes[c]); sums[0] > 0.02 * total)
      return fmt::format(
          "{} varies on so fine a scale that its total is uncertain{}. Spread it over more cells.",
          problem.component_names[c],
          sums[0] < total ? fmt::format(" by about {:.0f} %", 100 * sums[0] / total) : "");
  }
  return "";
}

Projection project_plainly(const Space &space, const Problem &problem, const Field &field,
                           const double time)
{
  Projection result{space.zero_state(), {}, {}, {}};
  const Samples samples = project_cells(space, problem, field, time, result.state);
  const auto means = std::make_shared<SubcellMeans>(space, problem, field, time, samples.sizes);
  const std::vector<unsigned int> cells = is_plainly_smooth(space.box(), field, time, samples)
                                              ? std::vector<unsigned int>()
                                              : unresolved_cells(space, samples, *means);

  // The work is bounded, however many cells are rough.
  const double n_cells = space.communicator().sum(static_cast<double>(cells.size()));
  const auto most_pieces = static_cast<std::size_t>(std::min(3e4, 3e5 / std::max(n_cells, 1.0)));
  const auto records = std::make_shared<SubcellRecords::ByCell>();
  std::vector<double> record(means->subcells.record_size);
  for (const unsigned int cell : cells)
  {
    if (!means->integrate(cell, most_pieces, record.data()))
      continue;
    // Smooth data that was suspected in vain keeps the better projection.
    std::vector<double> fit(space.dofs_per_cell());
    means->subcells.fit(record.data(), fit.data());
    double *const own = &result.state[cell * fit.size()];
    for (std::size_t first = 0; first < fit.size(); first += space.modes.size())
    {
      const auto [lowest, highest] = std::minmax_element(
          &record[first / space.modes.size() * means->subcells.count],
          &record[first / space.modes.size() * means->subcells.count] + means->subcells.count);
      if (std::abs(fit[first] - own[first]) > 1e-4 * (*highest - *lowest))
        std::copy_n(&fit[first], space.modes.size(), own + first);
    }
    (*records)[cell] = record;
  }

  result.warning = doubt(space, problem, samples, *means);
  std::vector<double> ends{std::max(samples.extremes[0], -means->range[0]),
                           std::max(samples.extremes[1], means->range[1])};
  space.communicator().max(ends);
  result.range = {-ends[0], ends[1]};
  result.subcells = [means, records](const unsigned int cell, double *target)
  {
    const auto found = records->find(cell);
    if (found == records->end())
      return means->integrate(cell, 0, target);
    std::copy(found->second.begin(), found->second.end(), target);
    return true;
  };
  return result;
}
} // namespace

void refuse_state(const Problem &problem, const std::string &place)
{
  if (problem.allows_vacuum)
    throw InputError(
        fmt::format("the state is not admissible near {}. All values must be finite, and the {} "
                    "must not be negative. Where there is none, write it as max(0, ...).",
                    place, problem.positive_names()));
  throw InputError(
      problem.positive_components.empty()
          ? "the value is not finite near " + place +
                ". Look for a division by zero, or a root or logarithm of a negative number."
          : "the state is not admissible near " + place + ". All values must be finite, and " +
                problem.positive_names() + " must not be zero or negative.");
}

Projection project(const Space &space, const Problem &problem, const Field &field,
                   const double time)
{
  const std::shared_ptr<Projection> own = problem.parts->project(space, problem, field, time);
  Projection result = own ? std::move(*own) : project_plainly(space, problem, field, time);
  if (space.walls)
    project_at_walls(space, problem, field, time, result);
  return result;
}
} // namespace ridg::internal
