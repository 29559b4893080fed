#include "riemann.h"
#include "support.h"

#include <ridg/base/text.h>

namespace ridg::internal
{
namespace
{

struct ShockTube
{
  Summary solve(const Settings &settings) const
  {
    Settings states;
    for (int c = 0; c < 3; ++c)
      states.push_back(fmt::format("if(x < {}, {}, {})", split, left[c], right[c]));
    Case description =
        shipped_case("sod", Settings{"Initial condition/Expression=" + join(states, ";"),
                                     fmt::format("Time stepping/End time={}", end_time)} +
                                settings);
    description.exact = {3, [exact = ExactRiemann(left, right),
                             this](unsigned int count, const Rows &x, const Rows &, Vec *values)
                         {
                           for (unsigned int i = 0; i < count * n_lanes; ++i)
                             as_doubles(values)[i] =
                                 exact.density((as_doubles(x[0])[i] - split) / end_time);
                         }};
    Simulation simulation(description, MPI_COMM_SELF);
    simulation.run();
    return simulation.summary();
  }

  ExactRiemann::Gas left;
  ExactRiemann::Gas right;
  double split;
  double end_time;
};

TEST(Shocks, Sod)
{
  const ShockTube sod{{1, 0, 1}, {0.125, 0, 0.1}, 0.5, 0.2};
  // Toro's table 4.3.
  const double velocity = 0.92745;
  EXPECT_NEAR(ExactRiemann(sod.left, sod.right).pressure, 0.30313, 1e-5);
  EXPECT_NEAR(ExactRiemann(sod.left, sod.right).velocity, velocity, 1e-5);

  for (const std::string &method : methods)
  {
    SCOPED_TRACE(method);
    const Summary summary = sod.solve({method});
    const std::vector<Measurement> &figures = summary.measurements;
    EXPECT_LT(figures[0].error.l1, 0.005);
    EXPECT_LT(figures[0].max, 1.01);
    EXPECT_GT(figures[0].min, 0.125 * 0.99);
    EXPECT_LT(figures[1].max, velocity * 1.01);
    EXPECT_GT(figures[1].min, -velocity * 0.01);
    EXPECT_LT(figures[2].max, 1.01);
    EXPECT_GT(figures[2].min, 0.1 * 0.99);
    EXPECT_LT(summary.conservation_drift, 1e-12);
    EXPECT_GT(summary.clock.limited_cells, 0);
    EXPECT_LE(summary.clock.most_limited_cells, 15);
  }
  // The fastest wave, behind the shock, has speed 2.19.
  EXPECT_LE(sod.solve({}).clock.steps, 0.2 * 2.19 / (0.7 * 0.01));
}

TEST(Shocks, AMirroredTubeHasTheSameError)
{
  const ExactRiemann::Gas dense{1, 0, 1};
  const ExactRiemann::Gas thin{0.125, 0, 0.1};
  const double error =
      ShockTube{dense, thin, 0.5, 0.2}.solve({methods[2]}).measurements[0].error.l1;
  const double mirrored =
      ShockTube{thin, dense, 0.5, 0.2}.solve({methods[2]}).measurements[0].error.l1;
  EXPECT_NEAR(mirrored, error, 1e-4 * error);
}

TEST(Shocks, TorosFiveTests)
{
  const std::vector<ShockTube> tubes{
      {{1, 0.75, 1}, {0.125, 0, 0.1}, 0.3, 0.2},
      {{1, -2, 0.4}, {1, 2, 0.4}, 0.5, 0.15},
      {{1, 0, 1000}, {1, 0, 0.01}, 0.5, 0.012},
      {{5.99924, 19.5975, 460.894}, {5.99242, -6.19633, 46.095}, 0.4, 0.035},
      {{1, -19.59745, 1000}, {1, -19.59745, 0.01}, 0.8, 0.012}};
  const std::vector<Settings> variants{{methods[0]},
                                       {methods[1]},
                                       {methods[2]},
                                       {"Discretization/Degree=1"},
                                       {"Discretization/Degree=2"},
                                       {"Discretization/Degree=5"},
                                       {"Discretization/Region size=1"},
                                       {"Discretization/Numerical flux=Rusanov"}};
  for (const ShockTube &tube : tubes)
    for (const Settings &variant : variants)
    {
      SCOPED_TRACE(fmt::format("test {}, {}", &tube - tubes.data() + 1, variant[0]));
      const Summary summary = tube.solve(variant);
      EXPECT_GT(summary.measurements[0].min, 0);
      EXPECT_GT(summary.measurements[2].min, 0);
      // Tests 3 and 5 have a thin shell of density 6, for which each cell of smearing costs 0.05.
      EXPECT_LT(summary.measurements[0].error.l1, tube.left[2] == 1000 ? 0.15 : 0.06);
      EXPECT_LT(summary.conservation_drift, 1e-12);
    }
}

TEST(Shocks, BlastWavesStayPositive)
{
  for (const std::string &method : methods)
  {
    Simulation simulation(shipped_case("blast_waves", {method, "Mesh/Cells=100"}), MPI_COMM_SELF);
    simulation.run();
    const Summary summary = simulation.summary();
    EXPECT_GT(summary.measurements[0].min, 0);
    EXPECT_GT(summary.measurements[2].min, 0);
    EXPECT_LT(summary.conservation_drift, 1e-12);
  }
}

Settings open_interval(const std::string &equation, const std::string &initial,
                       const std::string &exact)
{
  return {"Dimension=1",
          "Mesh/Cells=50",
          "Equation/Name=" + equation,
          "Boundary conditions/Left=outflow",
          "Boundary conditions/Right=outflow",
          "Initial condition/Expression=" + initial,
          "Exact solution/Type=expression",
          "Exact solution/Expression=" + exact,
          "Time stepping/End time=0.5"};
}

TEST(Shocks, ATransonicRarefactionOpens)
{
  // Left alone, both jumps would stand still. The gas is a stationary Mach 2 shock, reversed.
  const ShockTube reversed{{8. / 3, 0.75, 4.5 / 1.4}, {1, 2, 1 / 1.4}, 0.5, 0.1};
  for (const std::string &method : methods)
  {
    EXPECT_LT(solve(open_interval("burgers", "sign(x)", "max(-1, min(1, x/t))") + Settings{method})
                  .measurements[0]
                  .error.linf,
              0.1);
    EXPECT_LT(reversed.solve({method}).measurements[0].error.l1, 0.005);
  }
}

TEST(Shocks, ADamBreaksAsStokerFound)
{
  // With g = 1 and depths 1 and 0.5, the middle state and the bore's speed follow from its jump
  // conditions.
  const std::string constants =
      "Constants=h = 0.72692044618729, u = 2*(1 - sqrt(h)), s = h*u/(h - 0.5)";
  const std::string exact = "if(x/t > s, 0.5, max(h, min(1, (2 - x/t)^2/9))); 0";
  for (const Settings &equation :
       {Settings{"Equation/Gravity=1"},
        Settings{"Equation/Name=custom", "Equation/Variables=depth, flow_x",
                 "Equation/Flux=flow_x; flow_x^2/depth + depth^2/2"}})
    for (const std::string &method : methods)
      EXPECT_LT(solve(open_interval("shallow water", "if(x < 0, 1, 0.5); 0", exact) + equation +
                      Settings{constants, method})
                    .measurements[0]
                    .error.l1,
                5e-3);
}

TEST(Shocks, ScalarsStayWithinTheirBounds)
{
  Dice dice(10);
  for (int trial = 0; trial < 24; ++trial)
  {
    const int dim = trial % 4 == 3 ? 2 : 1;
    const double low = dice.real(-1, 0.5);
    const double high = low + dice.real(0.1, 2);
    const Settings settings{fmt::format("Dimension={}", dim),
                            dim == 1 ? "Mesh/Cells=41" : "Mesh/Cells=14",
                            methods[trial % 3],
                            trial % 8 < 4 ? "Equation/Name=burgers" : "Equation/Name=advection",
                            "Discretization/Limiter=subcell",
                            fmt::format("Discretization/Degree={}", dice.integer(1, 5)),
                            fmt::format("Initial condition/Expression=if({} < 0.2, {}, {})",
                                        dim == 1 ? "x^2" : "x^2 + y^2", high, low)};
    SCOPED_TRACE(join(settings, " "));
    const Summary summary = solve(settings);
    EXPECT_GE(summary.measurements[0].min, low - 1e-6 * (high - low));
    EXPECT_LE(summary.measurements[0].max, high + 1e-6 * (high - low));
    EXPECT_LT(summary.conservation_drift, 1e-13);
  }
}

TEST(Shocks, AShockCanEnterByTheBoundary)
{
  for (const std::string &method : methods)
  {
    const Summary summary =
        solve(open_interval("burgers", "0", "if(x + 1 < t, 2, 0)") +
              Settings{method, "Boundary conditions/Left=inflow",
                       "Boundary conditions/Inflow expression=2", "Time stepping/End time=1"});
    EXPECT_LT(summary.measurements[0].error.l1, 0.01) << method;
    EXPECT_LE(summary.measurements[0].max, 2 + 1e-5) << method;
    EXPECT_LT(summary.conservation_drift, 1e-13) << method;
  }
}

TEST(Shocks, ATubeIsFedFromBothEnds)
{
  // Two different supersonic streams drive shocks into a gas at rest, which have not yet met.
  const ExactRiemann::Gas still{1, 0, 1};
  const ExactRiemann from_left({2, 4, 1.5}, still);
  const ExactRiemann from_right(still, {4, -3, 0.8});
  for (const std::string &method : methods)
  {
    Case description = shipped_case(
        "sod", {method, "Mesh/Cells=200", "Initial condition/Expression=1; 0; 1",
                "Boundary conditions/Left=inflow", "Boundary conditions/Right=inflow",
                "Boundary conditions/Left inflow=2; 4; 1.5",
                "Boundary conditions/Right inflow=4; -3; 0.8", "Time stepping/End time=0.14"});
    description.exact = {3, [&](unsigned int count, const Rows &position, const Rows &, Vec *values)
                         {
                           for (unsigned int i = 0; i < count * n_lanes; ++i)
                           {
                             const double x = as_doubles(position[0])[i];
                             as_doubles(values)[i] = x < 0.52 ? from_left.density(x / 0.14)
                                                              : from_right.density((x - 1) / 0.14);
                           }
                         }};
    Simulation simulation(description, MPI_COMM_SELF);
    simulation.run();
    // One of the jumps, misplaced by two cells, would add this much.
    EXPECT_LT(simulation.summary().measurements[0].error.l1, 0.015) << method;
    EXPECT_LT(simulation.summary().conservation_drift, 1e-12) << method;
  }
}

TEST(Shocks, TheRiemannProblemKeepsItsSymmetry)
{
  for (const std::string &method : {methods[0], methods[2]})
  {
    const int n = 32;
    Simulation simulation(
        shipped_case("riemann_2d", {method, "Mesh/Cells=32", "Time stepping/End time=0.1"}),
        MPI_COMM_SELF);
    simulation.run();
    const Matrix density(n, n,
                         [&](std::size_t i, std::size_t j) {
                           return simulation.state[(i + n * j) * simulation.space.dofs_per_cell()];
                         });
    EXPECT_LT((density - density.transposed()).max_norm(), 1e-6) << method;
    EXPECT_GT(simulation.clock().limited_cells, 0);
  }
}

TEST(Shocks, ABlastIn3DStaysPositive)
{
  const Summary summary =
      solve({"Dimension=3", "Mesh/Cells=8", "Equation/Name=euler", "Discretization/Degree=2",
             "Initial condition/Expression=1; 0; 0; 0; if(x^2 + y^2 + z^2 < 0.1, 100, 0.1)",
             "Time stepping/End time=0.04"});
  EXPECT_GT(summary.measurements[4].min, 0);
  EXPECT_NEAR(summary.measurements[1].max, summary.measurements[3].max, 1e-6);
  EXPECT_LT(summary.conservation_drift, 1e-12);
}
} // namespace
} // namespace ridg::internal
