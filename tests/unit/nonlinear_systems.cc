#include "reference.h"
#include "support.h"

#include <ridg/base/text.h>
#include <ridg/equations/fluids.h>
#include <ridg/equations/linear_flux.h>
#include <ridg/equations/system_law.h>
#include <ridg/laws/water/shallow_water.h>
#include <ridg/numerics/real_spectrum.h>

namespace ridg::internal
{
namespace
{
using Numbers = ReferenceLaw::Values;

Summary vortex(const Settings &settings)
{
  Simulation simulation(
      shipped_case("isentropic_vortex", Settings{"Mesh/Lower corner=-8", "Mesh/Upper corner=8",
                                                 "Time stepping/End time=0.5"} +
                                            settings),
      MPI_COMM_SELF);
  simulation.run();
  return simulation.summary();
}

TEST(NonlinearSystems, TheVortexConvergesWithTheLimiterIdle)
{
  for (const auto &[degree, cells] : {std::pair{3, 32}, {5, 20}})
    for (const std::string method : {"RIDG", "RKDG"})
    {
      const Settings scheme{"Discretization/Method=" + method,
                            fmt::format("Discretization/Degree={}", degree),
                            "Discretization/Limiter=subcell"};
      const Summary coarse = vortex(scheme + Settings{fmt::format("Mesh/Cells={}", cells)});
      const Summary fine = vortex(scheme + Settings{fmt::format("Mesh/Cells={}", 2 * cells)});
      EXPECT_EQ(coarse.clock.limited_cells + fine.clock.limited_cells, 0) << method << degree;
      EXPECT_GT(std::log2(coarse.measurements[0].error.l2 / fine.measurements[0].error.l2),
                degree + 0.6)
          << method << degree;
    }
}

TEST(NonlinearSystems, TheRegionalSolveAgreesWithNewton)
{
  const auto flux = [](const Numbers &q, unsigned int) {
    return Numbers{q[1], q[1] * q[1] / q[0] + q[0] * q[0] / 2};
  };
  const auto rusanov = [&](const Numbers &low, const Numbers &high, unsigned int)
  {
    const auto speed = [](const Numbers &q) { return std::abs(q[1] / q[0]) + std::sqrt(q[0]); };
    Numbers result(2);
    for (int c = 0; c < 2; ++c)
      result[c] = (flux(low, 0)[c] + flux(high, 0)[c] -
                   std::max(speed(low), speed(high)) * (high[c] - low[c])) /
                  2;
    return result;
  };
  const Settings problem{"Dimension=1",
                         "Mesh/Cells=12",
                         "Equation/Name=shallow water",
                         "Equation/Gravity=1",
                         "Initial condition/Expression=1 + sin(pi*x)/5; 0.3 + cos(pi*x)/5",
                         "Discretization/Region size=1",
                         "Discretization/Numerical flux=Rusanov",
                         "Time stepping/End time=0.04"};
  Simulation simulation(make_case(problem), MPI_COMM_SELF);
  const State before = simulation.state;
  simulation.step();
  const State newton =
      reference_step(simulation.space, {flux, rusanov}, before, simulation.clock().step_size, true);

  // The scheme's own error shows in its distance from many short steps.
  Simulation fine(make_case(problem + Settings{"Time stepping/Number of steps=20"}), MPI_COMM_SELF);
  fine.run();
  ASSERT_TRUE(simulation.is_finished());
  EXPECT_LT(largest_difference(simulation.state, newton),
            0.2 * largest_difference(newton, fine.state));
}

TEST(NonlinearSystems, DefaultFluxesAreUpwindForSmallJumps)
{
  Dice dice(11);
  for (int trial = 0; trial < 20; ++trial)
  {
    const bool is_gas = trial % 2 == 0;
    const auto equation = is_gas ? make_euler(2, 1.4, NumericalFlux::upwind)
                                 : make_shallow_water(2, 2, {}, {}, NumericalFlux::upwind);
    Numbers state{dice.real(0.5, 2), dice.real(-2, 2), dice.real(-2, 2), dice.real(9, 12)};
    state.resize(equation->n_components());
    for (const LinearFlux &flux : linear_fluxes(Problem(equation), state))
    {
      const std::optional<RealSpectrum> spectrum = real_spectrum(flux.jacobian());
      ASSERT_TRUE(spectrum);
      EXPECT_LT((flux.from[0] - flux.from[1] - spectrum->absolute).max_norm(), 1e-3);
    }
  }
}

TEST(NonlinearSystems, NoiseDoesNotGrowAtTheAutomaticCfl)
{
  Dice dice(12);
  const std::vector<Settings> samples{
      {"Discretization/Basis=Q", "Initial condition/Expression=1; 0; 0; 1"},
      {"Discretization/Basis=Q", "Initial condition/Expression=1; 1; 0.8; 1"},
      {"Discretization/Region size=1", "Mesh/Cells=4",
       "Initial condition/Expression=1; 0.3; 0.2; 1"},
      {"Discretization/Numerical flux=Rusanov", "Initial condition/Expression=1; 0; 0; 1"},
      {"Discretization/Numerical flux=Rusanov", "Discretization/Method=RKDG",
       "Initial condition/Expression=1; 0; 0; 1"},
      {"Equation/Name=custom", "Equation/Variables=a, b, c", "Equation/Flux=b; a; 0; c; 0; a",
       "Initial condition/Expression=1; 0; 0"}};
  for (const Settings &sample : samples)
  {
    Simulation simulation(
        make_case(Settings{"Equation/Name=euler", "Mesh/Cells=8", "Discretization/Limiter=none",
                           "Time stepping/End time=1e4"} +
                  sample),
        MPI_COMM_SELF);
    const State constant = simulation.state;
    dice.add_noise(simulation.state, 1e-7);
    const double noise = distance(simulation.state, constant);
    while (simulation.clock().steps < 200)
      simulation.step();
    EXPECT_LT(distance(simulation.state, constant), noise) << join(sample, " ");
    EXPECT_EQ(simulation.clock().retries, 0) << join(sample, " ");
  }
}

TEST(NonlinearSystems, TheErrorDoesNotDependOnUnits)
{
  const auto error = [](const std::string &pressure)
  {
    const std::string wave = "1 + sin(pi*(x - sqrt(p)*t/2))/2; sqrt(p)/2; p";
    return l2_error({"Dimension=1", "Equation/Name=euler", "Constants=p=" + pressure,
                     "Initial condition/Expression=" + wave, "Exact solution/Type=expression",
                     "Exact solution/Expression=" + wave, "Time stepping/End time=1/sqrt(p)"});
  };
  EXPECT_LT(error("1"), 1e-5);
  EXPECT_NEAR(error("1e6") / error("1"), 1, 1e-3);
}

/// Isothermal gas with sound speed 2.
struct Isothermal : SystemLaw<1, 2>
{
  static std::vector<std::string> variables() { return {"density", "momentum_x"}; }

  template <typename Number>
  State<Number> flux(const State<Number> &q, unsigned int /*direction*/) const
  {
    return {q[1], q[1] * q[1] / q[0] + 4.0 * q[0]};
  }
};

TEST(NonlinearSystems, ALawNeedsOnlyItsFlux)
{
  const LinearFlux flux(Problem(make_equation(Isothermal())), 0, {2, 3});
  EXPECT_GE(flux.speed, 3.5);
  EXPECT_LT(flux.speed, 3.5 * 1.01);
  // Each wave's dissipation is at least its speed, 0.5 or 3.5, and at most 7 % of the faster one
  // more.
  const RealSpectrum dissipation = real_spectrum(flux.from[0] - flux.from[1]).value();
  EXPECT_NEAR(dissipation.values[0], 0.5 + 0.123, 0.123);
  EXPECT_NEAR(dissipation.values[1], 3.5 + 0.123, 0.124);
}
} // namespace
} // namespace ridg::internal
