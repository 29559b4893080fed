#include <ridg/limiter/wall_operator.h>

namespace ridg::internal
{
namespace
{
/// From 1 where `value` is `low` times `scale`, to 0 at `high` times that.
Vec fading(const Vec &value, const Vec &scale, const double low, const double high)
{
  return select(value < high * scale,
                min((high * scale - value) / ((high - low) * scale), Vec(1.0)), Vec(0.0));
}

Vec rise_to(const unsigned int dim, const LaneVectors &place, const Vec *rises,
            const std::size_t stride)
{
  Vec sum = place[0] * rises[0];
  for (unsigned int k = 1; k < dim; ++k)
    sum = fma(place[k], rises[k * stride], sum);
  return sum;
}

Vec hosts_of_second_order(const SubcellGroups &groups, const WallBatches::Batch &batch)
{
  PerLane<double> flags{};
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    flags[lane] = ~lane_bits(groups.list[batch.slots[lane] / n_lanes].is_first_order) >>
                      batch.slots[lane] % n_lanes &
                  1U;
  return Vec::load_unaligned(flags.data());
}
} // namespace

WallOperator::WallOperator(SubcellWorkspace &work)
    : work(work), problem(work.problem),
      bare_law(problem.has_datum ? problem.law().without_forces() : nullptr), m(work.m)
{
}

void WallOperator::load_stencil(const SubcellGroups &groups, const Batch &batch)
{
  const WallBatches &walls = groups.walls;
  n_states = 1 + batch.neighbors.size;
  stencil.resize(std::max(stencil.size(), m * n_states));
  for (std::size_t j = 0; j < n_states; ++j)
  {
    const Offsets &addresses = j == 0 ? walls.members[batch.members.first].addresses
                                      : walls.neighbors[batch.neighbors.first + j - 1].addresses;
    for (std::size_t c = 0; c < m; ++c)
      stencil[c * n_states + j] = pick(as_doubles(&groups.now.records[c * work.count]), addresses);
  }
  problem.to_physical(n_states, stencil.data());
}

std::array<Vec, 2> WallOperator::range_of(const std::size_t c) const
{
  std::array<Vec, 2> range{stencil[c * n_states], stencil[c * n_states]};
  for (std::size_t j = c * n_states + 1; j < (c + 1) * n_states; ++j)
    range = {min(range[0], stencil[j]), max(range[1], stencil[j])};
  return range;
}

/// The state stays within the range of the stencil (Barth and Jespersen, 1989). But a wall lies
/// beyond all of that, and so data that is nearly linear may pass it.
void WallOperator::find_gradient(const WallBatches &walls, const Batch &batch, const std::size_t c,
                                 const SubStep &step, const Vec &calm, const Vec &share,
                                 Vec *rises) const
{
  const unsigned int dim = problem.dim;
  const Vec *const values = &stencil[c * n_states];
  const WallBatches::Neighbor *const neighbors = walls.neighbors.data() + batch.neighbors.first;
  LaneVectors gradient{Vec(0.0), Vec(0.0), Vec(0.0)};
  for (std::size_t j = 1; j < n_states; ++j)
    for (unsigned int k = 0; k < dim; ++k)
      gradient[k] = fma(neighbors[j - 1].weight[k], values[j] - values[0], gradient[k]);
  Vec misfit(0.0);
  for (std::size_t j = 1; j < n_states; ++j)
    misfit = max(misfit, abs(values[j] - values[0] -
                             rise_to(dim, neighbors[j - 1].distance, gradient.data(), 1)));

  auto [lowest, highest] = range_of(c);
  const Vec allowance =
      2.0 * calm * (highest - lowest) * fading(misfit, highest - lowest, 0.1, 0.2);
  lowest -= allowance;
  highest += allowance;
  if (m == 1)
  {
    lowest = max(lowest, min(Vec(step.range[0]), values[0]));
    highest = min(highest, max(Vec(step.range[1]), values[0]));
  }

  // The predictor takes the faces of a whole subcell.
  Vec up = 0.5 * largest_magnitude(gradient.data(), dim);
  Vec down = up;
  for (std::size_t i = 0; i < batch.spots.size; ++i)
  {
    const Vec rise = rise_to(dim, walls.spots[batch.spots.first + i].place, gradient.data(), 1);
    up = max(up, rise);
    down = max(down, -rise);
  }
  const Vec factor =
      select(up > Vec(0.0),
             share * min(min((highest - values[0]) / up, (values[0] - lowest) / down), Vec(1.0)),
             Vec(0.0));
  for (unsigned int k = 0; k < dim; ++k)
    rises[k * m] = factor * gradient[k];
}

/// Centres keep their physical variables. The others become conserved ones, or their excess over
/// those on the face of a whole subcell.
void WallOperator::write_spots(WallBatches &walls, const Batch &batch, const bool is_relative)
{
  const Vec *const own = &walls.values[batch.first_value];
  Vec *const result = &walls.values[batch.first_value + (1 + problem.dim) * m];
  const WallBatches::Spot *const spots = &walls.spots[batch.spots.first];
  const auto at = [&](const LaneVectors &place, const std::size_t c)
  { return own[c] + rise_to(problem.dim, place, own + m + c, m); };
  const std::size_t n_centres = batch.members.size;
  for (std::size_t i = 0; i < n_centres; ++i)
    for (std::size_t c = 0; c < m; ++c)
      result[i * m + c] = at(spots[i].place, c);

  const std::size_t n_faces = batch.spots.size - n_centres;
  const std::size_t n = (is_relative ? 2 : 1) * n_faces;
  states.resize(std::max(states.size(), m * n));
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = 0; i < n; ++i)
      states[c * n + i] = at(
          i < n_faces ? spots[n_centres + i].place : spots[n_centres + i - n_faces].face_place, c);
  problem.to_conserved(n, states.data());
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = 0; i < n_faces; ++i)
      result[(n_centres + i) * m + c] =
          is_relative ? states[c * n + i] - states[c * n + n_faces + i] : states[c * n + i];
}

void WallOperator::reconstruct(SubcellGroups &groups, const std::size_t b, const SubStep &step,
                               const bool is_relative)
{
  WallBatches &walls = groups.walls;
  const Batch &batch = walls.list[b];
  load_stencil(groups, batch);

  Vec share(step.slopes == Slopes::none ? 0 : 1);
  if (step.checks_faces)
    share *= hosts_of_second_order(groups, batch);
  // A shock that comes head on looks linear too. The first variable stands in for a pressure.
  Vec calm = batch.has_spare_neighbors;
  const auto judge = [&](const std::size_t c)
  {
    const auto [lowest, highest] = range_of(c);
    calm *= fading(highest - lowest, max(lowest, -highest), 0.2, 0.35);
    // The surface of dry land would tilt a lake.
    if (problem.allows_vacuum)
      share *= fading(highest - lowest, highest, 0.7, 0.9);
  };
  std::for_each(problem.positive_components.begin(), problem.positive_components.end(), judge);
  if (problem.positive_components.empty() && m > 1)
    judge(0);

  Vec *const own = &walls.values[batch.first_value];
  for (std::size_t c = 0; c < m; ++c)
  {
    own[c] = stencil[c * n_states];
    find_gradient(walls, batch, c, step, calm, share, own + m + c);
  }
  write_spots(walls, batch, is_relative);

  double *const borders = as_doubles(groups.now.borders.data());
  const double *const values = as_doubles(walls.values.data());
  for (std::size_t i = batch.borders.first; i < batch.borders.first + batch.borders.size; ++i)
    for (std::size_t c = 0; c < m; ++c)
      borders[walls.borders[i].target + c * work.subcells.n_lines * n_lanes] =
          values[walls.borders[i].source + c * n_lanes];
}

void WallOperator::show_centres(const WallBatches &walls, const std::size_t g)
{
  for (std::size_t c = 0; c < m; ++c)
  {
    const double *const values = as_doubles(walls.values.data()) + c * n_lanes;
    double *const physical = as_doubles(&work.physical[c * work.count]);
    for (const WallBatches::Ties::Subcell &member : walls.ties[g].members)
      physical[member.place] = values[member.centre];
  }
}

void WallOperator::give_slopes(const WallBatches &walls, const std::size_t g)
{
  for (std::size_t c = 0; c < m; ++c)
  {
    const double *const values = as_doubles(walls.values.data()) + c * n_lanes;
    double *const physical = as_doubles(&work.physical[c * work.count]);
    for (const WallBatches::Ties::Subcell &member : walls.ties[g].members)
      physical[member.place] = values[member.state];
    for (std::size_t k = 0; k < problem.dim; ++k)
    {
      const double *const rises = values + (1 + k) * m * n_lanes;
      double *const low = as_doubles(&work.states[k][0][c * work.count]);
      double *const high = as_doubles(&work.states[k][1][c * work.count]);
      for (const WallBatches::Ties::Subcell &member : walls.ties[g].members)
      {
        low[member.place] = values[member.state] - 0.5 * rises[member.state];
        high[member.place] = values[member.state] + 0.5 * rises[member.state];
      }
    }
  }
}

void WallOperator::give_ports(WallBatches &walls, const std::size_t g, const Vec *change,
                              const bool is_relative)
{
  for (std::size_t c = 0; c < m; ++c)
  {
    double *const values = as_doubles(walls.values.data()) + c * n_lanes;
    std::array<double *, max_faces> faces{};
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      faces[face] = as_doubles(&work.states[face / 2][face % 2][c * work.count]);
    for (const auto &[place, face, source, port] : walls.ties[g].walls)
      values[source] +=
          (is_relative ? faces[face][place] : 0) + as_doubles(change + c * work.count)[place];
    for (const auto &[place, face, source, port] : walls.ties[g].ports)
      faces[face][place] = (is_relative ? faces[face][place] : 0) + values[source];
  }
}

void WallOperator::merge(SubcellGroups &groups, const std::size_t b, const SubStep &step)
{
  const WallBatches &walls = groups.walls;
  const Batch &batch = walls.list[b];
  const auto flux_of = [&](const Equation &law)
  {
    return wall_flux(
        law, batch.wall, step.start + step.size / 2,
        state_at(m, &walls.values[batch.first_value + (problem.dim + batch.spots.size) * m], 1));
  };
  // A scalar has no image that would stop it.
  const Vec zero(0.0);
  const PointState flux = m > 1 ? flux_of(problem.law()) : state_at(1, &zero, 1);
  if (!problem.vectors.empty())
  {
    const PointState force = bare_law ? flux_of(*bare_law) : state_at(m, flux.data(), 1);
    for (std::size_t k = 0, i = walls.first_impulse(batch); k < problem.dim; ++k, ++i)
      groups.next.wall_sums[i] =
          groups.now.wall_sums[i] + step.size * force[problem.vectors.front() + k];
  }
  const WallBatches::Member *const members = &walls.members[batch.members.first];
  for (std::size_t c = 0; c < m; ++c)
  {
    double *const records = as_doubles(&groups.next.records[c * work.count]);
    const Vec *const before = &groups.now.wall_sums[batch.members.first * m + c];
    Vec *const after = &groups.next.wall_sums[batch.members.first * m + c];
    *after = *before + step.size * flux[c];
    Vec content = pick(records, members[0].addresses) - step.size * flux[c];
    for (std::size_t i = 1; i < batch.members.size; ++i)
    {
      const Vec change = members[i].is_there * pick(records, members[i].addresses);
      after[i * m] = before[i * m] + change;
      content += change;
    }
    const PerLane<double> means = lanes_of(content / batch.size);
    for (std::size_t i = 0; i < batch.members.size; ++i)
      for (unsigned int lane = 0; lane < batch.n_filled; ++lane)
        records[members[i].addresses[lane]] = means[lane];
  }
}

void WallOperator::hold(SubcellGroups &groups, const std::size_t g) const
{
  for (const std::size_t place : groups.walls.ties[g].held)
    for (std::size_t c = 0; c < m; ++c)
      as_doubles(groups.record(groups.next, g) + c * work.count)[place] =
          as_doubles(groups.record(groups.now, g) + c * work.count)[place];
}
} // namespace ridg::internal
