#include "support.h"

namespace ridg::internal
{
namespace
{
Settings road(const std::string &flux, const std::string &initial, const std::string &exact)
{
  return {"Dimension=1",
          "Equation/Name=custom",
          "Equation/Flux=" + flux,
          "Boundary conditions/Left=inflow",
          "Boundary conditions/Right=inflow",
          "Boundary conditions/Inflow expression=" + exact,
          "Initial condition/Expression=" + initial,
          "Exact solution/Type=expression",
          "Exact solution/Expression=" + exact};
}

TEST(VaryingFlux, ASmoothSpeedLimitKeepsTheOrder)
{
  // Steady traffic carries the same flow, 0.1, everywhere.
  const std::string steady = "(1 - sqrt(1 - 0.4/(1 + sin(2*x)/3)))/2";
  for (const std::string &method : methods)
    EXPECT_GT(
        observed_order(road("(1 + sin(2*x)/3)*q*(1 - q)", steady, steady) + Settings{method}, 24),
        3.7)
        << method;
}

TEST(VaryingFlux, AQueueBuildsWhereTheSpeedLimitDrops)
{
  // At density 1/2 no wave moves, until the slower road takes only 1/8 of the 1/4 that arrives.
  const Settings settings = road("if(x < 1/3, 1, 0.5)*q*(1 - q)", "0.5",
                                 "if(x < 1/3 && x > 1/3 - sqrt(1/8)*t, 0.5 + sqrt(1/8), 0.5)") +
                            Settings{"Mesh/Cells=96"};
  for (const std::string &method : methods)
  {
    const Summary summary = solve(settings + Settings{method});
    EXPECT_LT(summary.measurements[0].error.l1, 2e-3) << method;
    EXPECT_NEAR(summary.measurements[0].max, 0.5 + std::sqrt(0.125), 2e-3) << method;
    EXPECT_LT(summary.conservation_drift, 1e-13) << method;
  }
}

TEST(VaryingFlux, AVelocityThatJumpsOnAFaceKeepsTheOrder)
{
  // The flux is continuous, so that the wave doubles its height where its speed halves.
  const std::string wave = "if(x < 0, sin(3*(x - t)), 2*sin(3*(2*x - t)))";
  for (const std::string &method : methods)
    for (const Settings &law : {Settings{"Equation/Name=advection",
                                         "Equation/Flux=", "Equation/Velocity=if(x < 0, 1, 0.5)"},
                                Settings{}})
      EXPECT_GT(observed_order(road("if(x < 0, 1, 0.5)*q", wave, wave) + law +
                                   Settings{method, "Discretization/Limiter=none"},
                               20),
                3.7)
          << method;
}

TEST(VaryingFlux, ACustomSystemReflectsAtAJump)
{
  // Sound meets twice the impedance: a third of the pressure returns, and four thirds go on.
  const std::string wave = "if(x < 0, sin(3*(t - x)) + sin(3*(t + x))/3, 4/3*sin(3*(t - x/2))/4); "
                           "if(x < 0, sin(3*(t - x)) - sin(3*(t + x))/3, 4/3*sin(3*(t - x/2))/2)";
  for (const std::string &method : methods)
    EXPECT_GT(observed_order(road("u_x; if(x < 0, 1, 4)*strain", wave, wave) +
                                 Settings{method, "Equation/Variables=strain, u_x",
                                          "Discretization/Limiter=none"},
                             20),
              3.6)
        << method;
}
} // namespace
} // namespace ridg::internal
