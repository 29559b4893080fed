#include "support.h"

#include <ridg/base/text.h>

namespace ridg::internal
{
namespace
{
double final_total(const Settings &settings)
{
  Simulation simulation(make_case(settings), MPI_COMM_SELF);
  simulation.run();
  return totals(simulation.space, simulation.state).back();
}

TEST(Pulses, OfAThousandthOfTheRunAreFound)
{
  Dice dice(51);
  const Settings open{"Dimension=1",
                      "Mesh/Cells=10",
                      "Initial condition/Expression=0",
                      "Boundary conditions/Left=inflow",
                      "Boundary conditions/Right=outflow",
                      "Boundary conditions/Inflow expression=0"};
  for (const std::string &method : methods + Settings{"Discretization/Predictor=implicit"})
    for (const bool is_smooth : {false, true})
    {
      // Both have the integral 1e-3.
      const std::string pulse = is_smooth
                                    ? fmt::format("exp(-pi*(1000*(t - {}))^2)", dice.real(0.1, 0.9))
                                    : fmt::format("(abs(t - {}) < 5e-4)", dice.real(0.1, 0.9));
      const auto total = [&](const Settings &settings)
      { return final_total(open + settings + Settings{method}); };
      SCOPED_TRACE(method);
      SCOPED_TRACE(pulse);
      EXPECT_NEAR(
          total({"Equation/Velocity=0.5", "Boundary conditions/Inflow expression=2*" + pulse}),
          1e-3, 2e-5);
      EXPECT_NEAR(total({"Equation/Name=burgers",
                         "Boundary conditions/Inflow expression=sqrt(2*" + pulse + ")"}),
                  1e-3, 2e-5);
      EXPECT_NEAR(total({"Equation/Velocity=0", "Equation/Source=0.5*" + pulse}), 1e-3, 2e-5);
      EXPECT_NEAR(total({"Equation/Velocity=" + pulse, "Boundary conditions/Inflow expression=1"}),
                  1e-3, 2e-5);
    }
}

TEST(Pulses, ASourceThatOscillatesIsResolvedWithoutWaves)
{
  for (const std::string &method : methods)
    EXPECT_NEAR(final_total({method, "Dimension=1", "Equation/Velocity=0",
                             "Initial condition/Expression=0", "Equation/Source=50*cos(100*t)"}),
                std::sin(100), 3e-3)
        << method;
}

TEST(RoughData, ABlastInLessThanACellHasItsEnergy)
{
  Dice dice(52);
  for (int dim = 1; dim <= 3; ++dim)
    for (int trial = 0; trial < 4; ++trial)
    {
      const double radius = dice.real(0.01, 0.1);
      std::string distance = "0";
      for (int k = 0; k < dim; ++k)
        distance += fmt::format(" + ({} - {})^2", "xyz"[k], trial == 0 ? 0 : dice.real(-0.5, 0.5));
      const double ball = std::pow(std::sqrt(M_PI) * radius, dim) / std::tgamma(dim / 2.0 + 1);
      const std::string blast = trial < 3
                                    ? fmt::format("({} < {})/{}", distance, radius * radius, ball)
                                    : fmt::format("exp(-pi*({})/{})/{}", distance, radius * radius,
                                                  std::pow(radius, dim));
      Simulation simulation(
          make_case({fmt::format("Dimension={}", dim), "Equation/Name=euler", "Mesh/Cells=8",
                     "Discretization/Degree=2",
                     "Initial condition/Expression=1; " + join(Settings(dim, "0"), ";") +
                         "; 1e-6 + 0.4*" + blast}),
          MPI_COMM_SELF);
      EXPECT_NEAR(totals(simulation.space, simulation.state).back(), 1, 0.01) << blast;
      EXPECT_TRUE(simulation.start_warnings().empty()) << blast;
    }
}

TEST(RoughData, ATotalThatStaysUncertainGetsAWarning)
{
  Simulation simulation(
      make_case({"Mesh/Cells=16", "Initial condition/Expression=sin(1e6*x*y) > 0.9"}),
      MPI_COMM_SELF);
  EXPECT_TRUE(mentions(join(simulation.start_warnings(), ""), "total is uncertain"));
}

TEST(RoughData, IntervalsHoldEveryValue)
{
  Dice dice(53);
  const Expressions formulas({"sin(3*x)*cos(y)", "tan(x) + 1/y",
                              "if(x > y || y == 0, x^2, -abs(y))", "mod(x, 0.7) + floor(y)",
                              "atan2(x, y)", "abs(x)^y + sqrt(x^2)", "cosh(x) - erfc(y)",
                              "min(x, y, 0.3)"},
                             {"x", "y"});
  for (int trial = 0; trial < 2000; ++trial)
  {
    const std::vector point{dice.real(-4, 4), dice.real(-4, 4)};
    const auto around = [&](const double value)
    {
      return Interval{value - std::pow(10, dice.real(-3, 0.5)),
                      value + std::pow(10, dice.real(-3, 0.5))};
    };
    const std::array box{around(point[0]), around(point[1])};
    std::vector<Interval> bounds(formulas.size());
    formulas.enclose(box.data(), bounds.data());
    const std::vector<double> values = formulas.at(point);
    for (std::size_t i = 0; i < values.size(); ++i)
      ASSERT_TRUE(bounds[i].low <= values[i] && values[i] <= bounds[i].high) << i;
  }
}

TEST(RoughData, AnExactSolutionWithoutItsTypeGetsAWarning)
{
  const Settings settings{"Exact solution/Expression=x"};
  EXPECT_TRUE(mentions(join(make_case(settings).warnings, ""), "without Type = expression"));
  EXPECT_TRUE(make_case(settings + Settings{"Exact solution/Type=none"}).warnings.empty());
}

TEST(RoughData, AnExactSolutionThatIsNotFiniteIsReported)
{
  Simulation simulation(
      make_case({"Dimension=1", "Exact solution/Type=expression",
                 "Exact solution/Expression=sin(pi*(x - t)) + 0.1*sqrt(x)^0.1 - 0.1*x^0.05"}),
      MPI_COMM_SELF);
  simulation.run();
  EXPECT_TRUE(mentions(join(simulation.result_warnings(), ""),
                       "Exact solution/Expression: q is not finite"));
  EXPECT_LT(simulation.measurements()[0].error.l2, 1e-4);
}
} // namespace
} // namespace ridg::internal
