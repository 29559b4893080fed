#include "support.h"

#include <ridg/base/text.h>
#include <ridg/integrators/cfl_limits.h>

namespace ridg::internal
{
namespace
{
Settings scheme(const int dim, const std::string &method, const std::string &basis,
                const int degree, const int region_size = 1,
                const std::string &predictor = "implicit")
{
  return {fmt::format("Dimension={}", dim),
          "Discretization/Method=" + method,
          "Discretization/Basis=" + basis,
          fmt::format("Discretization/Degree={}", degree),
          fmt::format("Discretization/Region size={}", region_size),
          "Discretization/Predictor=" + predictor};
}

StabilityLimits analyse(const Case &description)
{
  return find_limits(
      representative_flows(description.problem, description.box, description.stability.directions),
      description.scheme, description.stability);
}

TEST(Stability, FindsThePublishedLimitsIn1D)
{
  // Guthrey and Rossmanith (2019), table of maximum CFL numbers in 1D.
  const std::array lidg{1.000, 0.333, 0.171, 0.104, 0.070, 0.050};
  const std::array ridg{1.000, 1.168, 1.135, 1.097, 1.066, 1.047};
  for (int degree = 0; degree <= 5; ++degree)
  {
    EXPECT_NEAR(analyse(make_case(scheme(1, "LIDG", "P", degree))).maximum(), lidg[degree], 0.003);
    const StabilityLimits limits = analyse(make_case(scheme(1, "RIDG", "P", degree)));
    EXPECT_NEAR(limits.maximum(), ridg[degree], 0.003);
    if (degree >= 2)
    {
      EXPECT_GT(limits.safe(), 0.85);
      EXPECT_LT(limits.safe(), 1) << "the weakly unstable band was missed";
    }
  }
}

TEST(Stability, FindsTheKnownRungeKuttaLimits)
{
  // Cockburn and Shu (2001): order p + 1 with degree p.
  const std::array known{1.000, 0.333, 0.209, 0.145};
  for (int degree = 0; degree <= 3; ++degree)
    EXPECT_NEAR(analyse(make_case(scheme(1, "RKDG", "P", degree))).safe(), known[degree], 0.001);
}

/// The factor by which noise grows in the real solver.
double growth_of_noise(const Settings &settings, const double cfl, const unsigned int steps)
{
  Simulation simulation(make_case(settings + Settings{fmt::format("Time stepping/CFL={}", cfl),
                                                      "Time stepping/End time=1e6"}),
                        MPI_COMM_SELF);
  Dice(7).add_noise(simulation.state, 1);
  const double before = norm(simulation.state);
  try
  {
    while (simulation.clock().steps < steps)
      simulation.step();
  }
  catch (const RunError &)
  {
    return HUGE_VAL;
  }
  return norm(simulation.state) / before;
}

TEST(Stability, TableAnalysisAndSolverAgree)
{
  const std::vector<Settings> samples{scheme(1, "RIDG", "P", 3),
                                      scheme(1, "RIDG", "P", 9),
                                      scheme(1, "RIDG", "P", 4, 4),
                                      scheme(1, "LIDG", "P", 6),
                                      scheme(1, "RKDG", "P", 5),
                                      scheme(1, "RIDG", "P", 4, 4, "sub-steps"),
                                      scheme(2, "RIDG", "P", 3),
                                      scheme(2, "RIDG", "Q", 2),
                                      scheme(2, "RIDG", "Q", 1, 2),
                                      scheme(2, "LIDG", "P", 2),
                                      scheme(2, "RKDG", "P", 3),
                                      scheme(2, "RKDG", "Q", 4),
                                      scheme(3, "RIDG", "P", 2),
                                      scheme(3, "RIDG", "Q", 1),
                                      scheme(3, "LIDG", "Q", 1),
                                      scheme(3, "RKDG", "P", 2),
                                      scheme(2, "RIDG", "P", 2, 2, "sub-steps")};
  for (Settings settings : first_or_all(10, samples))
  {
    SCOPED_TRACE(join(settings, " "));
    const std::array cells{"64", "24", "8"};
    settings.push_back(std::string("Mesh/Cells=") + cells[make_case(settings).box.dim - 1]);
    const Case description = make_case(settings);
    const StabilityLimits limits = analyse(description);
    const CflLimits table = cfl_limits(description.box, description.problem, description.scheme);
    EXPECT_NEAR(table.stable / limits.safe(), 1, 0.05);
    EXPECT_LT(table.automatic, 0.95 * limits.safe());
    EXPECT_GE(table.automatic,
              std::min(0.85 * limits.safe(), description.scheme.takes_sub_steps() ? 0.85 : 1.0));

    EXPECT_LT(growth_of_noise(settings, table.automatic, 400), 1);
    EXPECT_GT(growth_of_noise(settings, 1.05 * limits.maximum(), 2000), 10);
  }
}

/// The published scheme grows by about 5e-5 per step here.
const Settings long_run{"Equation/Velocity=1; 0.25",
                        "Mesh/Lower corner=0",
                        "Mesh/Cells=6",
                        "Discretization/Degree=5",
                        "Initial condition/Expression=exp(-60*((x - 0.5)^2 + (y - 0.5)^2))",
                        "Time stepping/End time=30000"};

/// It is too long for CI, and benchmarks/long_tests.sh runs it.
TEST(Stability, DISABLED_AVeryLongRunDoesNotGrow)
{
  Simulation simulation(make_case(long_run), MPI_COMM_SELF);
  const double before = norm(simulation.state);
  simulation.run();
  EXPECT_LT(norm(simulation.state), 1.1 * before);
}

TEST(Stability, AVeryLongRunTakesASchemeThatDoesNotGrow)
{
  const Case chosen = make_case(long_run);
  EXPECT_TRUE(chosen.warnings.empty());
  EXPECT_EQ(chosen.scheme.path, Path::box_sub_steps);
  EXPECT_NE(make_case(long_run + Settings{"Time stepping/End time=1"}).scheme.path,
            Path::box_sub_steps);

  const Case fixed =
      make_case(long_run + Settings{"Discretization/Region size=1", "Time stepping/CFL=0.8"});
  EXPECT_TRUE(mentions(join(fixed.warnings, ""), "may grow by a factor of"));
}

TEST(Stability, TilesBeyondTheTableAreStableToo)
{
  const std::vector<Settings> samples{
      scheme(1, "RIDG", "P", 9, 16) + Settings{"Mesh/Cells=47"},
      scheme(2, "RIDG", "Q", 4, 8) + Settings{"Mesh/Cells=15"},
      scheme(2, "RIDG", "P", 5, 3) + Settings{"Mesh/Cells=8"},
      scheme(3, "RIDG", "Q", 2, 4) + Settings{"Mesh/Cells=8"},
      scheme(2, "RIDG", "P", 9, 4, "sub-steps") + Settings{"Mesh/Cells=8"},
      scheme(3, "RIDG", "P", 3, 3, "sub-steps") + Settings{"Mesh/Cells=6"}};
  for (const Settings &settings : first_or_all(3, samples))
    EXPECT_LT(growth_of_noise(settings, make_case(settings).cfl, 200), 1) << join(settings, " ");
}
} // namespace

} // namespace ridg::internal
