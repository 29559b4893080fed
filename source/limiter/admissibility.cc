#include <ridg/limiter/admissibility.h>

#include <ridg/numerics/legendre.h>

#include <set>

namespace ridg::internal
{
namespace
{
/// All those of four variables, which stay in the first-level cache.
constexpr std::size_t corners_per_call = 16;

double least_positive(const Problem &problem)
{
  return problem.allows_vacuum ? 0 : std::numeric_limits<double>::min();
}

/// The nodes with the faces' nodes, the points of the error norms, and those of the default VTU.
std::set<Coordinates> check_points(const Modes &modes)
{
  std::vector<double> with_ends = GaussRule(modes.n).points;
  with_ends.insert(with_ends.end(), {0, 1});
  std::vector<double> even(modes.n);
  for (unsigned int i = 1; i < modes.n; ++i)
    even[i] = 1.0 * i / modes.degree;

  std::set<Coordinates> points;
  for (const std::vector<double> &line : {with_ends, GaussRule(modes.n + 2).points, even})
    for_each_index(cube(modes.dim, line.size()),
                   [&](const Index &i)
                   {
                     Coordinates point{};
                     for (unsigned int k = 0; k < modes.dim; ++k)
                       point[k] = line[i[k]];
                     points.insert(point);
                   });
  return points;
}
} // namespace

Limits::Limits()
{
  lowest.fill(-std::numeric_limits<double>::max());
  highest.fill(std::numeric_limits<double>::max());
}

Mask is_admissible(const Problem &problem, const unsigned int count, Vec *states)
{
  problem.to_physical(count, states);
  // Only finite values give zero. Four at a time hide the latency of the sum.
  Vec is_bad(0.0);
  for (std::size_t i = 0, size = std::size_t{count} * problem.n_components(); i < size; i += 4)
    is_bad += (0.0 * states[i] + 0.0 * states[std::min(i + 1, size - 1)]) +
              (0.0 * states[std::min(i + 2, size - 1)] + 0.0 * states[std::min(i + 3, size - 1)]);
  Vec lowest(1.0);
  for (const std::size_t c : problem.positive_components)
    for (std::size_t i = c * count, last = i + count - 1; i <= last; i += 2)
      lowest = min(lowest, min(states[i], states[std::min(i + 1, last)]));
  return (is_bad == Vec(0.0)) & (problem.allows_vacuum ? lowest >= Vec(0.0) : lowest > Vec(0.0));
}

Mask repair_subcells(const Problem &problem, const SubcellWeights &weights,
                     const std::array<Vec, 2> &range, Vec *record, Vec *scratch)
{
  const std::size_t m = problem.n_components();
  const std::size_t count = weights.count;
  const auto scale = [&](const Vec &factor)
  {
    for (Vec *first = record; first < record + m * count; first += count)
    {
      const Vec mean = weights.mean(first);
      for (std::size_t i = 0; i < count; ++i)
        first[i] = select(factor < Vec(1.0), mean + factor * (first[i] - mean), first[i]);
    }
  };
  if (m == 1)
  {
    const Vec mean = weights.mean(record);
    Vec factor(1.0);
    for (std::size_t i = 0; i < count; ++i)
    {
      const Vec bounded = min(max(record[i], min(range[0], mean)), max(range[1], mean));
      factor =
          select(bounded != record[i], min(factor, (bounded - mean) / (record[i] - mean)), factor);
    }
    scale(factor);
  }
  // Each factor scales what the last one left. Zero leaves the mean, and 1 only asks for the
  // verdict.
  for (const double factor : {0.9, 0.7, 0.5, 0.5, 0.25, 0.0, 1.0})
  {
    copy_vectors(record, m * count, scratch);
    const Mask is_good = is_admissible(problem, count, scratch);
    if (all(is_good) || factor == 1)
      return !is_good;
    scale(select(is_good, Vec(1.0), Vec(factor)));
  }
  return no_lanes();
}

PointCheck::PointCheck(const Space &space, const Problem &problem)
    : problem(problem), m(space.n_components), n_modes(space.modes.size())
{
  const std::set<Coordinates> distinct = check_points(space.modes);
  std::vector<Coordinates> points(distinct.begin(), distinct.end());
  count = n_vectors(points.size());
  points.resize(count * n_lanes, points.back());
  evaluation = std::make_shared<BlockProduct>(
      points.size(), std::vector<BlockProduct::Block>{{space.modes.values_at(points)}});

  // A Legendre polynomial is largest at the ends.
  const Matrix at_corner = space.modes.values_at({{1, 1, 1}});
  mode_bounds.assign(at_corner.data(), at_corner.data() + n_modes);

  for (std::uint32_t c = 0; c < m; ++c)
    components.insert(components.end(), {c, c});
  values.resize(m * count);
  trial.resize(std::max({values.size(), n_modes, m * corners_per_call}));
}

void PointCheck::raise_floors(const double *cell, const double positive_share, Limits &limits) const
{
  if (problem.positive_components.empty())
    return;
  std::array<Vec, max_components> mean;
  for (std::size_t c = 0; c < m; ++c)
    mean[c] = cell[c * n_modes];
  problem.to_physical(1, mean.data());
  for (const unsigned int c : problem.positive_components)
    limits.lowest[c] = std::max(
        {limits.lowest[c], positive_share * lanes_of(mean[c])[0], least_positive(problem)});
}

/// The modes bound a box of states. Admissible states form a convex set, so that the box's corners
/// settle most cells at a small part of the cost.
Mask PointCheck::are_plainly_within(const State &state, const Offsets &cells, const Limits &limits,
                                    const double positive_share)
{
  PointState mean;
  PointState radius;
  for (std::size_t c = 0; c < m; ++c)
  {
    gather(&state[c * n_modes], cells, n_modes, trial.data());
    mean[c] = trial[0];
    Vec sum(0.0);
    for (std::size_t i = 1; i < n_modes; ++i)
      sum = fma(abs(trial[i]), Vec(mode_bounds[i]), sum);
    radius[c] = sum;
  }
  PointState physical = state_at(m, mean.data(), 1);
  problem.to_physical(1, physical.data());
  PointState lowest;
  std::copy_n(limits.lowest.begin(), m, lowest.begin());
  for (const unsigned int c : problem.positive_components)
    lowest[c] = max(max(lowest[c], Vec(least_positive(problem))), positive_share * physical[c]);

  Mask result = all_lanes();
  if (problem.has_worst_corner)
  {
    // One corner stands for all, of which there may be too many.
    PointState corner;
    for (std::size_t c = 0; c < m; ++c)
      corner[c] = abs(mean[c]) + radius[c];
    for (const unsigned int c : problem.positive_components)
      corner[c] = mean[c] - radius[c];
    problem.to_physical(1, corner.data());
    for (const unsigned int c : problem.positive_components)
      result = result & (corner[c] >= lowest[c]);
    return result;
  }
  const std::size_t n = std::min<std::size_t>(corners_per_call, 1U << m);
  for (std::size_t first = 0; first < 1U << m; first += n)
  {
    for (std::size_t c = 0; c < m; ++c)
    {
      const std::array<Vec, 2> ends{mean[c] - radius[c], mean[c] + radius[c]};
      for (std::size_t i = 0; i < n; ++i)
        trial[c * n + i] = ends[(first + i) >> c & 1U];
    }
    problem.to_physical(n, trial.data());
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t i = c * n; i < (c + 1) * n; ++i)
        result = result & (trial[i] >= lowest[c]) & (trial[i] <= Vec(limits.highest[c]));
  }
  return result;
}

void PointCheck::evaluate(const double *cell)
{
  const BlockProduct::Records source{cell, n_modes};
  evaluation->apply(&source, components.data(), m, {as_doubles(values.data()), count * n_lanes});
}

bool PointCheck::holds_when_scaled(const double *cell, const double factor, const Limits &limits)
{
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = c * count; i < (c + 1) * count; ++i)
      trial[i] = cell[c * n_modes] + factor * (values[i] - cell[c * n_modes]);
  problem.to_physical(count, trial.data());
  Mask result = all_lanes();
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = c * count; i < (c + 1) * count; ++i)
      result = result & (trial[i] >= Vec(limits.lowest[c])) & (trial[i] <= Vec(limits.highest[c]));
  return all(result);
}

bool PointCheck::holds(const double *cell, Limits limits, const double positive_share)
{
  raise_floors(cell, positive_share, limits);

  evaluate(cell);
  return holds_when_scaled(cell, 1, limits);
}

void PointCheck::enforce(double *cell, Limits limits, const double positive_share)
{
  if (holds(cell, limits, positive_share))
    return;
  raise_floors(cell, positive_share, limits);
  double factor = 0;
  // Bisection. A factor that is 1 / 4096 too small costs nothing next to the scaling itself.
  for (unsigned int bit = 1; bit <= 12; ++bit)
    if (const double more = factor + 1.0 / (1U << bit); holds_when_scaled(cell, more, limits))
      factor = more;
  for (std::size_t i = 0; i < m * n_modes; ++i)
    cell[i] *= i % n_modes == 0 ? 1 : factor;
}
} // namespace ridg::internal
