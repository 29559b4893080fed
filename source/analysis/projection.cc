#include <ridg/analysis/projection.h>

#include <ridg/base/errors.h>
#include <ridg/limiter/admissibility.h>

#include <algorithm>

namespace ridg::internal
{
State project(const Space &space, const Problem &problem, const Field &field, const double time,
              std::array<double, 2> *range)
{
  const CellSampler sampler(space);
  const std::size_t count = sampler.count();
  State state = space.zero_state();

  // A cell reports its negated least value, its greatest value and, if it is at fault, its number.
  const auto project_cell = [&, position = std::vector<Vec>(n_position_rows * count),
                             values = std::vector<Vec>(space.n_components * count)](
                                const unsigned int cell, std::vector<double> &report) mutable
  {
    sampler.locate(cell, time, position.data());
    field(count, {position.data(), count}, values.data());
    Vec lowest = values[0];
    Vec highest = values[0];
    for (std::size_t i = 1; i < count; ++i)
    {
      lowest = min(lowest, values[i]);
      highest = max(highest, values[i]);
    }
    report = {largest_lane(-lowest), largest_lane(highest)};
    problem.to_conserved(count, values.data());
    sampler.project(values.data(), cell, state);
    if (!all(is_admissible(problem, count, values.data())))
      report.push_back(cell);
  };

  std::vector<double> extremes(2, -HUGE_VAL);
  std::string place;
  loop_over_cells(*space.mesh, project_cell,
                  [&](const std::vector<double> &report)
                  {
                    extremes[0] = std::max(extremes[0], report[0]);
                    extremes[1] = std::max(extremes[1], report[1]);
                    if (report.size() > 2 && place.empty())
                      place = space.box().describe(
                          space.mesh->position(static_cast<unsigned int>(report[2])));
                  });
  place = space.communicator().first_nonempty(place);
  if (!place.empty())
    throw InputError(
        problem.positive_components.empty()
            ? "the value is not finite near " + place +
                  ". Look for a division by zero, or a root or logarithm of a negative number."
            : "the state is not admissible near " + place + ". All values must be finite, and " +
                  problem.positive_names() + " must not be zero or negative.");
  space.communicator().max(extremes);
  if (range != nullptr)
    *range = {-extremes[0], extremes[1]};
  return state;
}
} // namespace ridg::internal
