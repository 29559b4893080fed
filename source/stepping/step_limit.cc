#include <ridg/equations/wave_system.h>
#include <ridg/mesh/locator.h>
#include <ridg/stepping/step_limit.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
struct Fastest
{
  double rate = 0; ///< |speed| / dx
  double least_rate = HUGE_VAL;
  unsigned int direction = 0;
  Index cell{};
};

Fastest find_fastest(const Setup &setup)
{
  const Box &box = setup.box;
  const Problem &problem = setup.problem;
  const std::size_t n_cells = volume(box.cells);
  const std::size_t n_samples = std::min<std::size_t>(n_cells, 200000);
  Locator locator(box, problem, {0.5});
  Fastest result;
  for (std::size_t first = 0; first < n_samples; first += n_lanes)
  {
    Patch patch;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      const double scattered = std::fmod(0.6180339887 * static_cast<double>(first + lane), 1) *
                               static_cast<double>(n_cells);
      patch.first[lane] = unflatten(n_samples == n_cells ? (first + lane) % n_cells
                                                         : static_cast<std::size_t>(scattered),
                                    box.cells);
    }
    const Points points = locator.in_cells(patch, {setup.period[0]});
    PointState state;
    setup.initial(1, points.position(), state.data());
    problem.to_conserved(1, state.data());
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      std::array<Vec, 2> speeds;
      problem.wave_speeds(k, points, state.data(), &speeds[0], &speeds[1]);
      const PerLane<double> rates =
          lanes_of(largest_magnitude(speeds.data(), 2) / box.cell_size(k));
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
      {
        result.least_rate = std::min(result.least_rate, rates[lane]);
        if (rates[lane] > result.rate)
          result = {rates[lane], result.least_rate, k, patch.first[lane]};
      }
    }
  }
  return result;
}
} // namespace

std::string describe_step_limit(const Setup &setup, const double step_size,
                                const unsigned int n_frames)
{
  if (setup.fixed_steps > 0)
    return "Time stepping/Number of steps sets them.";
  const Problem &problem = setup.problem;
  const Fastest fastest = find_fastest(setup);
  const double cell_size = setup.box.cell_size(fastest.direction);
  const std::string crossing = fmt::format(
      "the speed {:.4g}{} on cells of {:.4g} along {}", fastest.rate * cell_size,
      fastest.least_rate < 0.9 * fastest.rate ? " near " + setup.box.describe(fastest.cell) + ","
                                              : "",
      cell_size, "xyz"[fastest.direction]);
  const double share = step_size * fastest.rate / setup.cfl;
  if (share > 0.5)
    return fmt::format("The step is limited by {}, at CFL {:.3g}. Check the units and Time "
                       "stepping/End time, or use fewer Mesh/Cells.",
                       crossing, setup.cfl);

  std::string cause = "waves that have grown faster since the start";
  if (n_frames * step_size > 0.9 * setup.duration())
    cause = "Output/Frames";
  else if (problem.source_depends_on_state())
    cause = "a stiff Equation/Source, or data that changes fast";
  else if (problem.linearity != Linearity::nonlinear)
    cause = "sources or data on the faces that change fast. Check their frequency";
  return fmt::format("The step is {:.2g} of what {} would allow. It is limited by {}.", share,
                     crossing, cause);
}
} // namespace ridg::internal
