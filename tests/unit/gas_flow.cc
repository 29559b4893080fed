#include "support.h"

namespace ridg::internal
{
namespace
{
const Settings open_tube{"Equation/Name=euler", "Boundary conditions/Left=outflow",
                         "Boundary conditions/Right=outflow"};

const Settings custom_gas{"Equation/Name=custom", "Equation/Variables=r, m_x, e",
                          "Equation/Flux=m_x; 0.8*m_x^2/r + 0.4*e; m_x/r*(1.4*e - 0.2*m_x^2/r)"};

TEST(GasFlow, APlaneShockStaysPlane)
{
  // The slow shock of Quirk (1994), with noise.
  const std::string start =
      "Initial condition/Expression=if(x < 0.25, 3.692, 1)*(1 + 1e-6*sin(1e4*x + "
      "7e5*y^2)); if(x < 0.25, -0.625, -5); 0; if(x < 0.25, 26.85, 0.6)";
  for (const std::string &method : {methods[0], methods[2]})
  {
    Simulation simulation(
        make_case(open_tube + Settings{method, "Equation/Gamma=5/3", "Mesh/Lower corner=0.125, 0",
                                       "Mesh/Upper corner=0.5, 1/16", "Mesh/Cells=24, 4",
                                       "Time stepping/End time=0.15", start}),
        MPI_COMM_SELF);
    simulation.run();
    const Measurement across = simulation.measurements()[2];
    EXPECT_LT(across.max - across.min, 1e-3) << method;
    // The shock has moved to x = 0.4.
    EXPECT_NEAR(totals(simulation.space, simulation.state)[0] * 16, 0.275 * 3.692 + 0.1, 2e-3)
        << method;
  }
}

TEST(GasFlow, ASlowShockRingsByLessThanThreePercent)
{
  const Settings tube =
      open_tube + Settings{"Dimension=1", "Mesh/Cells=60", "Time stepping/End time=1"};
  for (const std::string &method : methods)
  {
    const Summary built_in =
        solve(tube + Settings{method, "Initial condition/Expression=if(x < 0, 8, 1.4); if(x < 0, "
                                      "-1.25, -9.5); if(x < 0, 116.5, 1)"});
    EXPECT_NEAR(built_in.measurements[2].max / 116.5, 1, 0.03) << method;
    const Summary custom =
        solve(tube + custom_gas +
              Settings{method, "Initial condition/Expression=if(x < 0, 8, 1.4); if(x < 0, -10, "
                               "-13.3); if(x < 0, 297.5, 65.675)"});
    EXPECT_NEAR(custom.measurements[2].max / 297.5, 1, 0.03) << method;
  }
}

TEST(GasFlow, AContactInThinGasIsJudgedByItsOwnDensity)
{
  for (const std::string &method : methods)
  {
    const Summary summary =
        solve(open_tube + Settings{method, "Dimension=1", "Mesh/Cells=200",
                                   "Initial condition/Expression=if(x < -0.9, 1000, if(x < -0.33, "
                                   "0.054, 0.004)); 0.62; 5e-4"});
    EXPECT_GT(summary.measurements[0].min, 0.9 * 0.004) << method;
  }
}

TEST(GasFlow, ACustomLawLeavesAtSupersonicSpeedWithItsOrder)
{
  const std::string wave =
      "1 + sin(pi*(x - 3*t))/5; 3 + 0.6*sin(pi*(x - 3*t)); 7 + 0.9*sin(pi*(x - 3*t))";
  for (const std::string &method : methods)
    EXPECT_GT(observed_order(open_tube + custom_gas +
                                 Settings{method, "Dimension=1", "Boundary conditions/Left=inflow",
                                          "Boundary conditions/Inflow expression=" + wave,
                                          "Initial condition/Expression=" + wave,
                                          "Exact solution/Type=expression",
                                          "Exact solution/Expression=" + wave,
                                          "Time stepping/End time=0.5"},
                             20),
              3.8)
        << method;
}

TEST(GasFlow, AnOutletLetsGasOutButNotIn)
{
  const auto mass = [](const Settings &settings)
  {
    Simulation simulation(
        make_case(Settings{"Dimension=1", "Equation/Name=euler", "Boundary conditions/Left=outlet",
                           "Boundary conditions/Right=outlet"} +
                  settings),
        MPI_COMM_SELF);
    simulation.run();
    return totals(simulation.space, simulation.state)[0];
  };
  for (const std::string &method : methods)
  {
    EXPECT_NEAR(mass({method, "Boundary conditions/Left=wall",
                      "Equation/Source=0; -density; -density*velocity_x",
                      "Initial condition/Expression=exp(-x); 0; exp(-x)"}),
                2 * std::sinh(1), 1e-6)
        << method;

    // The stream leaves on the right, and the fan from the left face does not get there in time.
    const Settings stream{method, "Initial condition/Expression=1; 0.5; 1",
                          "Time stepping/End time=0.6"};
    const double exact = 2 - 0.5 * 0.6;
    const Settings finer{"Mesh/Cells=64"};
    EXPECT_NEAR(mass(stream + finer + Settings{"Boundary conditions/Left=wall"}), exact, 1e-12)
        << method;
    EXPECT_LT(mass(stream + finer), exact + 1e-12) << method;
    EXPECT_NEAR(mass(stream), exact, 1e-4) << method;
  }
}
} // namespace
} // namespace ridg::internal
