#include "reference.h"
#include "support.h"

#include <ridg/base/text.h>

namespace ridg::internal
{
namespace
{
struct RandomProblem
{
  RandomProblem(Dice &dice, const int dim, const int degree, const int most_cells)
  {
    Settings speeds;
    Settings cells;
    Settings corner;
    for (int k = 0; k < dim; ++k)
    {
      velocity.push_back(dice.integer(0, 5) == 0 ? 0 : dice.real(-2, 2));
      speeds.push_back(fmt::format("{}", velocity.back()));
      cells.push_back(std::to_string(dice.integer(1, most_cells)));
      corner.push_back(fmt::format("{}", dice.real(0, 2)));
    }
    settings = {fmt::format("Dimension={}", dim),
                fmt::format("Discretization/Degree={}", degree),
                fmt::format("Discretization/Basis={}", dice.integer(0, 1) == 0 ? "P" : "Q"),
                fmt::format("Discretization/Method={}", dice.integer(0, 3) == 0 ? "LIDG" : "RIDG"),
                "Equation/Velocity=" + join(speeds, ";"),
                "Mesh/Cells=" + join(cells, ","),
                "Mesh/Upper corner=" + join(corner, ","),
                "Initial condition/Expression=1",
                "Discretization/Region size=1",
                "Time stepping/End time=1000"};
  }

  ReferenceLaw law() const
  {
    using Values = ReferenceLaw::Values;
    return {[&](const Values &q, unsigned int k) { return Values{velocity[k] * q[0]}; },
            [&](const Values &low, const Values &high, unsigned int k)
            { return Values{velocity[k] * (velocity[k] > 0 ? low[0] : high[0])}; },
            true};
  }

  std::vector<double> velocity;
  Settings settings;
};

TEST(Advection, StencilEqualsTheBlockSystem)
{
  Dice dice(1);
  for (const auto &[dim, highest_degree, repeats] : {std::array{1, 9, 3}, {2, 5, 3}, {3, 2, 2}})
    for (int trial = 0; trial < (highest_degree + 1) * repeats; ++trial)
    {
      const RandomProblem problem(dice, dim, trial / repeats, 6 - dim);
      SCOPED_TRACE(join(problem.settings, " "));
      Simulation simulation(make_case(problem.settings), MPI_COMM_SELF);
      dice.add_noise(simulation.state, 1);
      const State before = simulation.state;
      simulation.step();
      const State expected =
          reference_step(simulation.space, problem.law(), before, simulation.clock().step_size,
                         simulation.description.scheme.method == Method::RIDG);
      // A rim cell extrapolates noise, and so the rounding of both solves, by about 4^p.
      EXPECT_LT(largest_difference(simulation.state, expected),
                2e-14 * std::pow(4, simulation.space.modes.degree));
    }
}

TEST(Advection, ConservesMassAndKeepsConstants)
{
  Dice dice(2);
  for (int trial = 0; trial < 30; ++trial)
  {
    const int dim = 1 + trial % 3;
    const RandomProblem problem(dice, dim, dim == 3 ? trial / 5 : trial / 3, 5);
    SCOPED_TRACE(join(problem.settings, " "));
    Simulation simulation(make_case(problem.settings), MPI_COMM_SELF);
    const State constant = simulation.state;
    simulation.step();
    EXPECT_LT(largest_difference(simulation.state, constant), 1e-12);

    dice.add_noise(simulation.state, 0.5);
    const double mass = totals(simulation.space, simulation.state)[0];
    for (int step = 0; step < 50 && !simulation.is_finished(); ++step)
      simulation.step();
    EXPECT_NEAR(totals(simulation.space, simulation.state)[0] / mass, 1, 1e-13);
  }
}

TEST(Advection, MirroredProblemsHaveEqualErrors)
{
  const auto error = [](const int u, const int v)
  {
    const std::string wave = fmt::format("exp(sin(pi*({}*x - t)) + sin(pi*({}*y - t/2)))", u, v);
    return l2_error({fmt::format("Equation/Velocity={}; {}/2", u, v), "Mesh/Cells=7, 10",
                     "Initial condition/Expression=" + wave, "Exact solution/Type=expression",
                     "Exact solution/Expression=" + wave});
  };
  EXPECT_LT(error(1, 1), 1e-2);
  EXPECT_NEAR(error(-1, 1), error(1, 1), 1e-13);
  EXPECT_NEAR(error(1, -1), error(1, 1), 1e-13);
}

TEST(Advection, NoiseDecaysAtTheAutomaticCfl)
{
  Dice dice(3);
  for (int dim = 1; dim <= 3; ++dim)
    for (int degree = 0; degree <= (dim == 3 ? 4 : 9); ++degree)
      for (const char *choice : {"RIDG P", "RIDG Q", "LIDG P", "LIDG Q", "RKDG P", "RKDG Q"})
      {
        const Settings words = split(choice, ' ');
        SCOPED_TRACE(fmt::format("{}{} in {}D", choice, degree, dim));
        Simulation simulation(
            make_case({fmt::format("Dimension={}", dim), "Mesh/Cells=4",
                       fmt::format("Discretization/Degree={}", degree),
                       "Discretization/Method=" + words[0], "Discretization/Basis=" + words[1],
                       "Time stepping/End time=1000"}),
            MPI_COMM_SELF);
        dice.add_noise(simulation.state, 1);
        const double before = norm(simulation.state);
        for (int step = 0; step < 200; ++step)
          simulation.step();
        EXPECT_LT(norm(simulation.state), before);
      }
}
} // namespace
} // namespace ridg::internal
