#include <ridg/limiter/limiter.h>

#include <ridg/limiter/detector.h>
#include <ridg/limiter/polynomial_fit.h>

namespace ridg::internal
{
void Limiter::survey(State &state, const double time)
{
  Traffic uncounted;
  state_exchange.start(state.data(), uncounted);
  state_exchange.finish(state.data());
  detector->find_rough_cells(state, time, marks);
  rules->classify(state, detector->scales[0], 0, marks);
}

void Limiter::follow(const Limiter &leader, const State &state)
{
  detector->follow(*leader.detector);
  rules->classify(state, detector->scales[0], 0, marks);
}

void Limiter::take_bounds(const Limiter &other, const bool replaces)
{
  if (replaces)
    bounds.range = other.bounds.range;
  bounds.admit(other.bounds.range);
  kept.bounds = bounds.range;
  kept.enforces_bounds = kept.enforces_bounds || other.kept.enforces_bounds;
}

void Limiter::edit(const RecordEdits &edits, State &state, const bool fits)
{
  kept.limited.edit(edits);
  if (!fits)
    return;
  fit->fit_samples(edits, state);
  enforce_limits(state);
}

Mask Limiter::allows(const Vec &mean) const
{
  const Limits limits = global_limits();
  return (mean >= Vec(limits.lowest[0])) & (mean <= Vec(limits.highest[0]));
}

double Limiter::negligible() const
{
  return rules->negligible;
}

void Limiter::add_to_means(const unsigned int cell, const double *change, State &state)
{
  const std::size_t m = space.n_components;
  double *const polynomial = &state[cell * space.dofs_per_cell()];
  const double old_first = *polynomial;
  // What a subcell loses takes its own velocity along, or else the rest would race away.
  const double lost =
      problem.allows_vacuum && old_first > 0 ? std::max(-change[0] / old_first, 0.0) : 0;
  const auto is_carried = [&](const std::size_t c) { return c + (problem.has_datum ? 1 : 0) < m; };
  std::array<double, max_components> rest{};
  for (std::size_t c = 0; c < m; ++c)
  {
    double &mean = polynomial[c * space.modes.size()];
    rest[c] = change[c] + (is_carried(c) ? lost * mean : 0);
    mean += change[c];
  }
  rules->flatten(polynomial);
  if (kept.limited.slot(cell) < 0)
    return;

  double *const record = &kept.limited.values[kept.limited.slot(cell) * subcells.record_size];
  // Beside a vacuum the change goes where there is something, unless it is most of that.
  const bool is_weighted = problem.allows_vacuum && old_first > std::max(change[0], 0.0);
  for (std::size_t i = 0; i < subcells.count; ++i)
  {
    const double weight = is_weighted ? record[i] / old_first : 1;
    for (std::size_t c = 0; c < m; ++c)
      record[c * subcells.count + i] +=
          weight * rest[c] - (is_carried(c) ? lost * record[c * subcells.count + i] : 0);
    if (problem.allows_vacuum)
      record[i] = std::max(record[i], 0.0);
  }
  if (problem.allows_vacuum)
    return;
  std::vector<Vec> values(record, record + subcells.record_size);
  std::vector<Vec> scratch(values.size());
  const Limits limits = global_limits();
  repair_subcells(problem, {subcells.count}, {limits.lowest[0], limits.highest[0]}, values.data(),
                  scratch.data());
  std::transform(values.begin(), values.end(), record,
                 [](const Vec &value) { return *as_doubles(&value); });
}
} // namespace ridg::internal
