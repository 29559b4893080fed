#include <ridg/stepping/growth.h>

#include <fmt/format.h>

namespace ridg::internal
{
double magnitude(const Space &space, const State &state)
{
  const std::size_t size = space.n_owned_dofs();
  Vec largest(0.0);
  Vec nan_if_not_finite(0.0);
  for (std::size_t i = 0; i < size; i += n_lanes)
  {
    const Vec values = load_first(&state[i], std::min<std::size_t>(n_lanes, size - i));
    largest = max(largest, abs(values));
    nan_if_not_finite += values * 0.0;
  }
  return space.communicator().max(any(isnan(nan_if_not_finite)) ? HUGE_VAL : largest_lane(largest));
}

std::string excess_growth(const Space &space, const Problem &problem, const State &state,
                          const double reference)
{
  // A system's variables differ in their units, and a varying velocity can compress.
  const double allowed_growth = problem.n_components() > 1 || problem.compresses ? 1e9 : 1e3;
  // Data may enter between the points at which it is sampled.
  const bool is_driven = problem.has_inflow() || problem.has_source();
  const double now = magnitude(space, state);
  if (!std::isfinite(now))
    return "it is no longer finite";
  return now <= allowed_growth * (is_driven ? std::max(reference, 1.0) : reference)
             ? ""
             : fmt::format("it grew {:.2g}-fold", now / reference);
}
} // namespace ridg::internal
