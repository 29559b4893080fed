#include "support.h"

#include <ridg/base/text.h>
#include <ridg/equations/scalar_law.h>

namespace ridg::internal
{
namespace
{
/// Osher's formula: the state that takes f(q) - q x / t lowest between rising data, and highest
/// between falling data.
double osher(const std::function<double(double)> &flux, const double left, const double right,
             const double speed)
{
  const auto cost = [&](const double q) { return (left < right ? 1 : -1) * (flux(q) - speed * q); };
  double best = left;
  for (int i = 1; i <= 2000; ++i)
    if (const double q = left + (right - left) * i / 2000; cost(q) < cost(best))
      best = q;
  return best;
}

/// The mean error of a Riemann problem over its jump, when the fastest wave has crossed most of the
/// box.
double riemann_error(const std::function<double(double)> &flux, const double left,
                     const double right, const Settings &settings,
                     const Parameters &parameters = Parameters())
{
  double fastest = 0;
  for (int i = 0; i < 500; ++i)
  {
    const double step = (right - left) / 500;
    fastest =
        std::max(fastest, std::abs((flux(left + (i + 1) * step) - flux(left + i * step)) / step));
  }
  const double time = 0.9 / fastest;
  Simulation simulation(
      make_case(Settings{"Dimension=1", "Boundary conditions/Left=outflow",
                         "Boundary conditions/Right=outflow",
                         fmt::format("Initial condition/Expression=if(x < 0, {}, {})", left, right),
                         fmt::format("Time stepping/End time={}", time)} +
                    settings,
                parameters),
      MPI_COMM_SELF);
  simulation.run();
  const double jump = std::abs(left - right);
  EXPECT_GT(simulation.measurements()[0].min, std::min(left, right) - 3e-6 * jump);
  EXPECT_LT(simulation.measurements()[0].max, std::max(left, right) + 3e-6 * jump);

  const Space &space = simulation.space;
  double error = 0;
  for (int cell = 0; cell < space.box().cells[0]; ++cell)
  {
    double mean = 0;
    for (int i = 0; i < 8; ++i)
      mean += osher(flux, left, right, space.box().coordinate(0, cell + (i + 0.5) / 8) / time) / 8;
    error += std::abs(simulation.state[cell * space.dofs_per_cell()] - mean);
  }
  return error / (jump * space.box().cells[0]);
}

Settings custom(const std::string &flux, const int cells)
{
  return {"Equation/Name=custom", "Equation/Flux=" + flux, fmt::format("Mesh/Cells={}", cells)};
}

TEST(ScalarLaws, RandomPolynomialFluxesConvergeToOshersFormula)
{
  Dice dice(41);
  for (int trial = 0; trial < 24; ++trial)
  {
    std::vector<double> factors(dice.integer(3, 7));
    std::string text = "0";
    for (double &factor : factors)
      text = fmt::format("({} + {})*q", text, factor = dice.real(-1, 1));
    const auto flux = [&](const double q)
    {
      return std::accumulate(factors.begin(), factors.end(), 0.0,
                             [&](const double sum, const double factor)
                             { return (sum + factor) * q; });
    };
    const double left = dice.real(0.3, 1.5) * (trial % 2 == 0 ? 1 : -1);
    const double right = -std::copysign(dice.real(0.3, 1.5), left);
    const Settings scheme{methods[trial % 3],
                          fmt::format("Discretization/Degree={}", 1 + trial % 4),
                          trial % 5 == 0 ? "Discretization/Numerical flux=Rusanov"
                                         : "Discretization/Numerical flux=upwind"};
    SCOPED_TRACE(fmt::format("{} from {} to {}, {}", text, left, right, join(scheme, " ")));
    const double coarse = riemann_error(flux, left, right, custom(text, 40) + scheme);
    const double fine = riemann_error(flux, left, right, custom(text, 160) + scheme);
    // One shock that is misplaced by a quarter of a cell gives 1.6e-3.
    EXPECT_LT(fine, std::max(0.6 * coarse, 1.6e-3));
  }
}

struct BuckleyLeverett : ScalarLaw<1>
{
  template <typename Number>
  Number flux(const Number &q, unsigned int /*direction*/) const
  {
    return q * q / (q * q + 0.5 * (1.0 - q) * (1.0 - q));
  }
};

TEST(ScalarLaws, TextbookFluxesThatAreNotConvex)
{
  const auto oil = [](const double q) { return BuckleyLeverett().flux(q, 0); };
  const Parameters compiled([](const NumericalFlux flux)
                            { return make_equation(BuckleyLeverett(), flux); });
  for (const std::string &method : methods)
  {
    SCOPED_TRACE(method);
    EXPECT_LT(riemann_error(oil, 1, 0, {method, "Mesh/Cells=80"}, compiled), 2e-3);
    EXPECT_LT(riemann_error([](const double q) { return q * q * q; }, 1, -1,
                            custom("q^3", 80) + Settings{method}),
              2e-3);
    EXPECT_LT(riemann_error([](const double q) { return std::sin(q); }, 15 * M_PI / 4, M_PI / 4,
                            custom("sin(q)", 80) + Settings{method}),
              2e-3);
  }
}

TEST(ScalarLaws, WaterEntersOilThoughNeitherHasASpeed)
{
  for (const std::string &method : methods)
    for (const int dim : {1, 2})
    {
      Simulation simulation(
          make_case({method, fmt::format("Dimension={}", dim), "Equation/Name=custom",
                     "Equation/Flux=q^2/(q^2 + (1 - q)^2/2)",
                     dim == 1 ? "Mesh/Cells=20" : "Mesh/Cells=20, 1",
                     "Boundary conditions/Left=inflow", "Boundary conditions/Right=outflow",
                     "Boundary conditions/Inflow expression=1", "Initial condition/Expression=0",
                     "Time stepping/End time=0.5"}),
          MPI_COMM_SELF);
      simulation.run();
      EXPECT_NEAR(totals(simulation.space, simulation.state)[0], 0.5 * dim, 1e-4) << method;
      EXPECT_LT(simulation.measurements()[0].max, 1 + 3e-6) << method;
    }
}

TEST(ScalarLaws, ARootIsAsGoodAsAPower)
{
  const Expressions slope = Expressions({"q*sqrt(q)"}, {"q"}).derivatives({0});
  EXPECT_EQ(slope.at({0})[0], 0);
  EXPECT_DOUBLE_EQ(slope.at({4})[0], 3);
}

const Settings square_pulse{"Dimension=1", "Mesh/Cells=50",
                            "Initial condition/Expression=abs(x) < 0.21",
                            "Discretization/Limiter=subcell"};

TEST(Bounds, ATracerStaysAboveZeroUnderASourceThatVanishesWithIt)
{
  for (const std::string &method : methods)
    for (const std::string source : {"-q/100", "q*sin(3*x + t)", "q*(1 - q)"})
    {
      const Measurement result =
          solve(square_pulse + Settings{method, "Equation/Source=" + source}).measurements[0];
      EXPECT_GT(result.min, -1e-12) << method << source;
      EXPECT_GT(result.max, 0.5) << method << source;
    }
}

TEST(Bounds, GiveWayToASourceThatPassesThem)
{
  for (const std::string &method : methods)
  {
    const Measurement result =
        solve(square_pulse + Settings{method, "Equation/Source=-2*t"}).measurements[0];
    EXPECT_NEAR(result.min, -1, 0.05) << method;
    EXPECT_NEAR(result.max, 0, 0.05) << method;
  }
}

TEST(Bounds, ThatAreGivenHoldOrStopTheRun)
{
  const Settings bounded =
      square_pulse + Settings{"Discretization/Limiter=automatic", "Equation/Bounds=0, 1"};
  for (const std::string &method : methods)
  {
    const Measurement result =
        solve(bounded + Settings{method, "Equation/Source=q*(1 - q)*cos(t)"}).measurements[0];
    EXPECT_GT(result.min, -1e-12) << method;
    EXPECT_NEAR(result.max, 1, 0.01) << method;
    EXPECT_LT(result.max, 1 + 3e-6) << method;
  }
  EXPECT_THROW(solve(bounded + Settings{"Equation/Source=q"}), RunError);
  EXPECT_TRUE(mentions(refusal([&] { solve(bounded + Settings{"Equation/Bounds=-inf, 0.5"}); }),
                       "Widen the bounds"));
  EXPECT_TRUE(mentions(refusal([&] { solve(bounded + Settings{"Equation/Bounds=1, 0"}); }),
                       "Equation/Bounds"));
}
} // namespace
} // namespace ridg::internal
