#include "reference_laws.h"
#include "support.h"

#include <ridg/analysis/projection.h>
#include <ridg/base/text.h>
#include <ridg/equations/scalar_law.h>
#include <ridg/integrators/butcher.h>

namespace ridg::internal
{
namespace
{
Settings burgers(const int dim, const std::string &initial, const int degree)
{
  return {fmt::format("Dimension={}", dim),
          fmt::format("Discretization/Degree={}", degree),
          "Discretization/Basis=Q",
          "Equation/Name=burgers",
          "Discretization/Limiter=none",
          "Mesh/Lower corner=0",
          "Mesh/Upper corner=2*pi",
          "Initial condition/Expression=" + initial,
          "Exact solution/Type=characteristics",
          "Time stepping/End time=0.3"};
}

TEST(Nonlinear, SweepsAgreeWithNewtonOnTheWholeRegion)
{
  const std::vector<Settings> problems{
      burgers(1, "0.55 - cos(x)/2", 3) + Settings{"Mesh/Cells=13"},
      burgers(1, "0.2 + sin(x)", 5) + Settings{"Mesh/Cells=16"},
      burgers(2, "sin(x)*sin(y)/4 - 1", 2) + Settings{"Mesh/Cells=9, 8"},
      burgers(2, "0.1 + sin(x)*cos(y)/2", 2) + Settings{"Mesh/Cells=8", "Discretization/Basis=P"},
      burgers(3, "1 + sin(x + y - z)/8", 1) + Settings{"Mesh/Cells=4, 3, 3"}};
  for (const Settings &problem : problems)
    for (const std::string choice : {"RIDG upwind", "RIDG Rusanov", "LIDG upwind"})
    {
      const Settings words = split(choice, ' ');
      const bool is_regional = words[0] == "RIDG";
      SCOPED_TRACE(choice + ' ' + join(problem, " "));
      Simulation simulation(
          make_case(problem + Settings{"Discretization/Region size=1",
                                       "Discretization/Method=" + words[0],
                                       "Discretization/Numerical flux=" + words[1]}),
          MPI_COMM_SELF);
      const State before = simulation.state;
      simulation.step();
      const State newton = reference_step(simulation.space, burgers_reference(words[1] == "upwind"),
                                          before, simulation.clock().step_size, is_regional);
      const State exact = project(simulation.space, simulation.description.problem,
                                  simulation.description.exact, simulation.clock().time)
                              .state;
      EXPECT_LT(largest_difference(simulation.state, newton),
                0.1 * largest_difference(newton, exact));
    }
}

TEST(Nonlinear, ConvergesAtTheDesignOrder)
{
  const Settings exponential{"Equation/Name=custom", "Equation/Flux=exp(q); sin(q)"};
  const std::vector<std::pair<Settings, int>> problems{
      {burgers(1, "0.2 + sin(x)", 3), 80},
      {burgers(1, "-1 + sin(x)/2", 5) +
           Settings{"Discretization/Region size=5", "Discretization/Runge-Kutta order=5"},
       23},
      {burgers(1, "1 + sin(x)/2", 0), 200},
      {burgers(2, "1 + sin(x)*sin(y)/2", 3), 24},
      {burgers(2, "0.2 + sin(x)*sin(y)", 3) + Settings{"Discretization/Region size=3"}, 25},
      {burgers(2, "sin(x)*sin(y)/2", 2) + exponential + Settings{"Discretization/Basis=P"}, 24},
      {burgers(3, "1 + sin(x)*sin(y)*sin(z)/2", 2), 10}};
  for (const auto &[problem, cells] : problems)
    for (const std::string method : {"RIDG", "LIDG", "RKDG"})
    {
      const Settings settings = problem + Settings{"Discretization/Method=" + method};
      EXPECT_GT(observed_order(settings, cells), make_case(settings).scheme.degree + 0.7)
          << join(settings, " ");
    }
}

TEST(Nonlinear, RungeKuttaSchemesHaveTheirOrder)
{
  // At degree 9 the error in space is negligible.
  for (int order = 1; order <= 5; ++order)
  {
    const auto error = [&](const int steps)
    {
      return l2_error({"Dimension=1", "Mesh/Cells=4", "Discretization/Degree=9",
                       "Discretization/Method=RKDG", "Time stepping/End time=0.2",
                       "Time stepping/CFL=1", "Exact solution/Type=characteristics",
                       fmt::format("Time stepping/Number of steps={}", steps),
                       fmt::format("Discretization/Runge-Kutta order={}", order)});
    };
    if (order < 5)
    {
      EXPECT_NEAR(std::log2(error(20) / error(40)), order, 0.2);
    }
    // The amplification factor matches the exponential up to z^order.
    const ButcherTableau tableau(order);
    const auto defect = [&](double z) { return std::abs(tableau.amplification(z) - std::exp(z)); };
    EXPECT_NEAR(std::log2(defect(0.04) / defect(0.02)), order + 1, 0.1);
  }
}

TEST(Nonlinear, TheFifthOrderSchemeKeepsDegreeFourAtOrderFive)
{
  EXPECT_GT(observed_order(burgers(1, "3 + sin(x)/20", 4) +
                               Settings{"Discretization/Method=RKDG", "Time stepping/End time=6",
                                        "Discretization/Runge-Kutta order=5"},
                           20),
            4.8);
}

TEST(Nonlinear, TheErrorDoesNotDependOnUnits)
{
  for (const std::string method : {"RIDG", "LIDG", "RKDG"})
  {
    const auto error = [&](const double scale)
    {
      return l2_error(burgers(2, fmt::format("{}*(0.3 + sin(x)*sin(y))", scale), 3) +
                      Settings{"Mesh/Cells=20", "Discretization/Method=" + method,
                               fmt::format("Time stepping/End time=0.3/{}", scale)});
    };
    EXPECT_NEAR(error(1e-8) / error(1), 1, 1e-6);
    EXPECT_NEAR(error(1e8) / error(1), 1, 1e-6);
  }
}

/// On a steady state, in 10,000 steps.
void expect_noise_to_decay(const Settings &problem, const std::string &predictor, Dice &dice)
{
  const Settings settings =
      problem + Settings{"Discretization/Predictor=" + predictor, "Time stepping/End time=1e6"};
  SCOPED_TRACE(join(settings, " "));
  Simulation simulation(make_case(settings), MPI_COMM_SELF);
  const State steady = simulation.state;
  dice.add_noise(simulation.state, 1e-7);
  const double before = distance(simulation.state, steady);
  for (int step = brief_or_full(2000, 10000); step > 0; --step)
    simulation.step();
  EXPECT_EQ(simulation.summary().predictor, predictor);
  EXPECT_LT(distance(simulation.state, steady), before);
  EXPECT_LT(100 * simulation.clock().retries, simulation.clock().steps)
      << "few steps were at the automatic CFL";
}

TEST(Nonlinear, NoiseDoesNotGrowInALongRun)
{
  const auto dims_and_degrees =
      first_or_all<std::array<int, 2>>(4, {{1, 3}, {1, 5}, {1, 7}, {2, 3}, {2, 5}, {2, 7}});
  Dice dice(5);
  for (const std::string predictor : {"implicit", "sub-steps"})
    for (const auto &[dim, degree] : dims_and_degrees)
      expect_noise_to_decay(
          burgers(dim, "1", degree) +
              Settings{dim == 1 ? "Mesh/Cells=64" : "Mesh/Cells=8",
                       "Discretization/Region size=" + std::to_string(16 / (dim * dim))},
          predictor, dice);
}

TEST(Nonlinear, NoiseDoesNotGrowWhereTheSpeedVaries)
{
  // At one speed a cell's frozen inverse is exact, so that too few iterations would not show.
  Dice dice(7);
  for (const std::string predictor : {"implicit", "sub-steps"})
    expect_noise_to_decay({"Dimension=1", "Mesh/Cells=64", "Discretization/Degree=5",
                           "Discretization/Region size=16", "Equation/Velocity=1 + sin(8*pi*x)/4",
                           "Initial condition/Expression=0"},
                          predictor, dice);
}

TEST(Nonlinear, AFailedSolveIsRetriedAndCounted)
{
  const Settings problem =
      burgers(1, "sin(x)", 3) + Settings{"Mesh/Cells=64", "Discretization/Method=LIDG"};
  const Summary summary =
      solve(problem + Settings{"Time stepping/End time=0.9", "Time stepping/Number of steps=1"});
  EXPECT_GT(summary.clock.retries, 0);
  EXPECT_GT(summary.clock.steps, 1);
  EXPECT_EQ(summary.clock.time, 0.9);
}

TEST(Nonlinear, TheStepFollowsTheWaveSpeed)
{
  // Past the shock, the amplitude of this sine decays like pi / (t + 1).
  Simulation simulation(
      make_case(burgers(1, "sin(x)", 3) + Settings{"Mesh/Cells=200", "Exact solution/Type=none",
                                                   "Discretization/Limiter=subcell",
                                                   "Time stepping/End time=300"}),
      MPI_COMM_SELF);
  simulation.step();
  const double first = simulation.clock().step_size;
  while (simulation.clock().time < 30)
    simulation.step();
  EXPECT_NEAR(simulation.clock().step_size / first, 31 / M_PI, 0.5);
  EXPECT_LE(simulation.clock().largest_cfl, simulation.description.cfl * (1 + 1e-9));
}

TEST(Nonlinear, CharacteristicsAreRefusedAfterTheShock)
{
  EXPECT_TRUE(mentions(
      refusal(
          [] { make_case(burgers(2, "sin(x + y)", 1) + Settings{"Time stepping/End time=0.51"}); }),
      "cross at t = 0.5,"));
}

TEST(Nonlinear, MatrixFreeAdvectionEqualsTheStencil)
{
  Dice dice(6);
  for (int dim = 1; dim <= 3; ++dim)
  {
    const Settings common{
        fmt::format("Dimension={}", dim), "Mesh/Cells=5", "Discretization/Region size=1",
        "Discretization/Predictor tolerance=1e-14", "Time stepping/Number of steps=5"};
    const Settings speeds{"1", "-0.5", "0.7"};
    const Settings used(speeds.begin(), speeds.begin() + dim);
    Simulation stencil(make_case(common + Settings{"Equation/Velocity=" + join(used, ";")}),
                       MPI_COMM_SELF);
    Simulation sweeps(
        make_case(common + Settings{"Equation/Name=custom", "Discretization/Limiter=none",
                                    "Equation/Flux=q*" + join(used, ";q*")}),
        MPI_COMM_SELF);
    dice.add_noise(stencil.state, 0.1);
    sweeps.state = stencil.state;
    stencil.run();
    sweeps.run();
    EXPECT_LT(largest_difference(stencil.state, sweeps.state), 1e-12);
  }
}

struct RoadTraffic : ScalarLaw<1>
{
  double free_speed = 2.0;

  template <typename Number>
  Number flux(const Number &density, unsigned int /*direction*/) const
  {
    return free_speed * density * (1.0 - density);
  }
};

TEST(Nonlinear, ALawNeedsOnlyItsFlux)
{
  const auto equation = make_equation(RoadTraffic());
  SinglePoint anywhere({}, {0, 0, 0, 0});
  const Vec jammed(0.9);
  const Vec open(0.2);
  Vec slowest(0.0);
  Vec fastest(0.0);
  equation->wave_speeds(0, anywhere.points(), &jammed, &slowest, &fastest);
  EXPECT_DOUBLE_EQ(largest_lane(fastest), 2 * (1 - 2 * 0.9));

  // A light turns green, and cars pass at the road's capacity.
  Vec flux(0.0);
  equation->numerical_flux(0, anywhere.points(), &jammed, &open, &flux);
  EXPECT_DOUBLE_EQ(largest_lane(flux), 0.5);
}
} // namespace
} // namespace ridg::internal
