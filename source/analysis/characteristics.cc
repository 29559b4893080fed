#include <ridg/analysis/characteristics.h>

namespace ridg::internal
{
Characteristics::Characteristics(const Box &box, Problem problem, Field initial)
    : box(box), problem(std::move(problem)), initial(std::move(initial)), anywhere({}, box.centre())
{
  // Per direction: multiples of any number of lanes, and under a million points in all.
  const std::array<unsigned int, max_dimension> samples_by_dimension{65536, 512, 96};
  const unsigned int n = samples_by_dimension[box.dim - 1];
  Vec lane_numbers(0.0);
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    as_doubles(&lane_numbers)[lane] = lane;

  const auto sample = [&](const Index &point)
  {
    Position position{};
    for (unsigned int k = 0; k < box.dim; ++k)
      position[k] = box.lower[k] +
                    (box.upper[k] - box.lower[k]) / n *
                        (k == 0 ? lane_numbers + 1.0 * n_lanes * point[0] : Vec(1.0 * point[k]));
    Vec divergence(0.0);
    for (unsigned int k = 0; k < box.dim; ++k)
      for (const double sign : {-1.0, 1.0})
      {
        const double spacing = (box.upper[k] - box.lower[k]) / n;
        Position shifted = position;
        shifted[k] += sign * spacing / 2;
        const Vec value = initial_value(shifted);
        divergence += sign / spacing * speed(k, value);
        lowest = std::min(lowest, -largest_lane(-value));
        highest = std::max(highest, largest_lane(value));
      }
    steepest = std::min(steepest, -largest_lane(-divergence));
  };
  for_each_index(with(cube(box.dim, n), 0, static_cast<int>(n / n_lanes)), sample);
}

Vec Characteristics::initial_value(Position position) const
{
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    const double length = box.upper[k] - box.lower[k];
    if (box.is_periodic(k))
      position[k] -= length * floor((position[k] - box.lower[k]) / length);
  }
  position[time_row] = 0.0;
  Vec value(0.0);
  initial(1, {position.data(), 1}, &value);
  return value;
}

Vec Characteristics::speed(const unsigned int direction, const Vec &value) const
{
  Vec slowest(0.0);
  Vec fastest(0.0);
  problem.wave_speeds(direction, anywhere.points(), &value, &slowest, &fastest);
  return fastest;
}

/// The root of q - q0(x - f'(q) t), by the secant method, with bisection where that leaves the
/// bracket or is slow.
Vec Characteristics::solve(const Position &position) const
{
  const auto mismatch = [&](const Vec &value)
  {
    Position foot = position;
    for (unsigned int k = 0; k < box.dim; ++k)
      foot[k] -= position[time_row] * speed(k, value);
    return value - initial_value(foot);
  };
  // The lattice may have missed the very extremes.
  const double margin = 0.05 * (highest - lowest);
  const double resolution = 4e-16 * std::max(std::abs(lowest), std::abs(highest));
  // After the secant's turns, there are more bisections left than a double has bits.
  const unsigned int secant_iterations = 20;
  const unsigned int most_iterations = 100;
  Vec below(lowest - margin);
  Vec above(highest + margin);

  Vec value = initial_value(position);
  Vec previous = value;
  Vec previous_error(0.0);
  Mask is_done = no_lanes();
  for (unsigned int iteration = 0; iteration < most_iterations && !all(is_done); ++iteration)
  {
    const Vec error = mismatch(value);
    below = select(error < Vec(0.0), value, below);
    above = select(error < Vec(0.0), above, value);
    const Vec slope = iteration == 0 ? Vec(1.0) : (error - previous_error) / (value - previous);
    const Vec secant = value - error / slope;
    is_done = is_done | (abs(error) <= Vec(resolution)) | (above - below <= Vec(resolution)) |
              (abs(secant - value) <= Vec(resolution));
    const Mask is_useful =
        (secant > below) & (secant < above) & Mask(iteration < secant_iterations);
    previous = value;
    previous_error = error;
    value = select(is_done, value, select(is_useful, secant, 0.5 * (below + above)));
  }
  return value;
}

void Characteristics::operator()(const unsigned int count, const Rows &position,
                                 const Rows & /*state*/, Vec *values) const
{
  for (std::size_t i = 0; i < count; ++i)
    values[i] = solve({position[0][i], position[1][i], position[2][i], position[time_row][i]});
}
} // namespace ridg::internal
