#include "fixed_levels.h"

namespace ridg::internal
{
namespace
{
Settings with_exact(const std::string &solution)
{
  return {"Initial condition/Expression=" + solution, "Exact solution/Type=expression",
          "Exact solution/Expression=" + solution};
}

const Settings sound_wave =
    with_exact("sin(pi*(x + y - sqrt(2)*t)); sin(pi*(x + y - sqrt(2)*t))/sqrt(2); sin(pi*(x + y - "
               "sqrt(2)*t))/sqrt(2)") +
    Settings{"Equation/Name=acoustics", "Dimension=2", "Time stepping/End time=1"};
const Settings gas_wave =
    with_exact("2 + sin(pi*(x + y - 1.5*t)); 1; 0.5; 1") +
    Settings{"Equation/Name=euler", "Dimension=2", "Time stepping/End time=0.3"};
/// An L that reaches across the periodic faces.
const std::string corner_region = "abs(x) > 0.5 && abs(y) < 0.5 || x < -0.5 && y > 0 && y < 0.75";

std::size_t finest_cells(const Summary &summary)
{
  return summary.cells_per_level.back();
}

/// The largest coefficient of a variable in the active cells.
double largest_active(const Simulation &simulation, const std::size_t c)
{
  double largest = 0;
  for (const auto &[space, solution] : simulation.hierarchy.parts())
    for (std::size_t cell = 0; cell < space.mesh->n_owned(); ++cell)
      for (std::size_t i = 0; i < space.modes.size() && space.is_active(cell); ++i)
        largest = std::max(
            largest,
            std::abs(solution.state[cell * space.dofs_per_cell() + c * space.modes.size() + i]));
  return largest;
}

TEST(Levels, KeepTheOrderAcrossTheirEdges)
{
  for (const std::string &method : methods)
    for (const int degree : {2, 3})
    {
      const Settings scheme{method, fmt::format("Discretization/Degree={}", degree)};
      EXPECT_GT(observed_order(sound_wave + scheme + fixed_levels(1, corner_region), 16),
                degree + 0.7)
          << method << degree;
      if (method != methods[1] || degree == 2)
      {
        EXPECT_GT(observed_order(gas_wave + scheme + fixed_levels(1, corner_region) +
                                     Settings{"Discretization/Limiter=none"},
                                 8),
                  degree + 0.7)
            << method << degree;
      }
    }
  const Settings blob =
      with_exact("sin(pi*(x + y + z - 3*t))") +
      Settings{"Dimension=3", "Discretization/Degree=2", "Time stepping/End time=0.5"};
  EXPECT_GT(observed_order(blob + fixed_levels(1, "x > 0 && y > 0 && z > 0 && x < 0.5"), 8), 2.7);
  const Settings line = with_exact("2 + sin(pi*(x - t)); 1; 1") +
                        Settings{"Equation/Name=euler", "Dimension=1", "Time stepping/End time=1"};
  EXPECT_GT(observed_order(line + fixed_levels(3, "3*(abs(x) < 0.25)"), 32), 3.7);
}

TEST(Levels, KeepTheOrderAndTheTotalsAcrossRegrids)
{
  for (const Settings &wave : {sound_wave, gas_wave})
  {
    const Settings moving = wave + fixed_levels(2, "2*((x - 2*t + 0.4)^2 + y^2 < 0.04)") +
                            Settings{"Discretization/Degree=2", "Time stepping/End time=0.3"};
    EXPECT_GT(observed_order(moving, 16), 2.7);
    const Summary summary = solve(moving + Settings{"Mesh/Cells=16"});
    EXPECT_LT(summary.conservation_drift, 1e-13);
    EXPECT_GT(finest_cells(summary), 100);
  }
}

TEST(Levels, FixedOnesHaveTheCellsThatWereAskedFor)
{
  const Summary summary =
      solve(sound_wave + fixed_levels(1, "abs(x) < 0.5 && y > 0.25") + Settings{"Mesh/Cells=16"});
  EXPECT_EQ(summary.cells_per_level, (std::vector<std::size_t>{256 - 48, 4 * 48}));
}

TEST(Levels, FollowAShockInAnyUnits)
{
  const auto tube = [](const double density, const double length, const Settings &more)
  {
    return solve(
        all_faces("outflow") +
        Settings{
            "Equation/Name=euler", "Dimension=1", "Mesh/Cells=64", "Discretization/Degree=2",
            fmt::format("Mesh/Lower corner={}", -length),
            fmt::format("Mesh/Upper corner={}", length),
            fmt::format("Time stepping/End time={}", 0.4 * length),
            fmt::format(
                "Initial condition/Expression={0}*if(x < 0, 1, 0.125); 0; {0}*if(x < 0, 1, 0.1)",
                density)} +
        more);
  };
  const Summary usual = tube(1, 1, {"Mesh/Levels=3"});
  EXPECT_EQ(tube(1024, 1.0 / 4096, {"Mesh/Levels=3"}).cells_per_level, usual.cells_per_level);
  EXPECT_GT(finest_cells(usual), 10);
  EXPECT_LT(finest_cells(usual), 200);

  const Settings jump = with_exact("if(x < t/2 - 0.5, 1, 0)") + all_faces("outflow") +
                        Settings{"Equation/Name=burgers", "Dimension=1", "Discretization/Degree=2",
                                 "Time stepping/End time=2.01"};
  const Summary adapted = solve(jump + Settings{"Mesh/Cells=32", "Mesh/Levels=4"});
  EXPECT_LT(adapted.measurements[0].error.l1,
            1.2 * solve(jump + Settings{"Mesh/Cells=512"}).measurements[0].error.l1);
  EXPECT_LT(adapted.measurements[0].max, 1 + 1e-6);
  EXPECT_GT(adapted.measurements[0].min, -1e-6);
  EXPECT_LT(adapted.conservation_drift, 1e-13);
}

TEST(Levels, ALakeWithShoresStaysAtRest)
{
  const std::string shore =
      "0.6*x - 0.2 + 0.1*sin(23*x)*cos(17*y) + 0.8*exp(-30*((x + 0.4)^2 + y^2))";
  const std::string wet = "-2 + 0.3*sin(43*x)*cos(37*y) + (x > 0.11)";
  for (const auto &[bed, levels] : std::vector<std::pair<std::string, Settings>>{
           {shore, fixed_levels(2, "2*(y > 0.1 && x > -0.45)")},
           {shore, {"Mesh/Levels=2"}},
           {shore, {"Mesh/Levels=1", "Mesh/Least level=abs(x + 0.9 - t) < 0.1"}},
           {shore, fixed_levels(1, "abs(x + 0.5 - 4*t) < 0.2")},
           {wet, fixed_levels(2, "2*(abs(x + 0.5 - t) < 0.1 && y > 0)")}})
    for (const std::string &method : {methods[0], methods[2]})
    {
      Simulation lake(
          make_case(all_faces("wall") + levels +
                    Settings{method, "Equation/Name=shallow water", "Dimension=2", "Mesh/Cells=12",
                             "Discretization/Degree=2", "Boundary conditions/Top=outflow",
                             "Equation/Bed=" + bed, "Time stepping/End time=0.25",
                             fmt::format("Initial condition/Expression=max(0, -({})); 0; 0", bed)}),
          MPI_COMM_SELF);
      lake.run();
      EXPECT_LT(largest_active(lake, 1) + largest_active(lake, 2), 1e-11)
          << bed << levels[1 % levels.size()] << method;
      EXPECT_LT(lake.summary().conservation_drift, 1e-11);
      EXPECT_GT(finest_cells(lake.summary()), 0);
    }
}

/// In the steady state, all rain from above a section passes it.
TEST(Levels, RainOnASlopeBecomesSteady)
{
  for (const Settings &levels :
       {Settings{"Mesh/Levels=2"}, fixed_levels(2, "2*(abs(x - 40) < 15)")})
  {
    Simulation slope(
        make_case(levels +
                  Settings{"Equation/Name=shallow water", "Dimension=1", "Equation/Gravity=9.81",
                           "Mesh/Lower corner=0", "Mesh/Upper corner=100", "Mesh/Cells=21",
                           "Equation/Bed=-0.02*x + 0.03*sin(x/3)", "Equation/Manning=0.03",
                           "Equation/Source=1e-5; 0", "Boundary conditions/Left=wall",
                           "Boundary conditions/Right=outlet", "Initial condition/Expression=0; 0",
                           "Output/Sections=50", "Time stepping/End time=2500"}),
        MPI_COMM_SELF);
    while (!slope.is_finished())
    {
      slope.step();
      if (slope.clock().time > 2000)
      {
        ASSERT_NEAR(slope.section_fluxes()[0], 5e-4, 5e-6) << slope.clock().time;
      }
    }
  }
}

/// It lies between the nodes of the coarsest cells, and no wave tells of it at the start.
TEST(Levels, FindANarrowSpringOnDryGround)
{
  for (const std::string &method : {methods[0], methods[2]})
  {
    Simulation spring(
        make_case(all_faces("wall") +
                  Settings{method, "Equation/Name=shallow water", "Dimension=1",
                           "Equation/Gravity=9.81", "Mesh/Lower corner=0", "Mesh/Upper corner=800",
                           "Mesh/Cells=25", "Mesh/Levels=3", "Equation/Bed=-0.01*x",
                           "Equation/Manning=0.02", "Equation/Source=0.2*(x > 108 && x < 112); 0",
                           "Initial condition/Expression=0; 0", "Output/Sections=300",
                           "Time stepping/End time=400"}),
        MPI_COMM_SELF);
    spring.run();
    EXPECT_NEAR(spring.all_totals()[0], 0.8 * 400, 1e-6) << method;
    EXPECT_NEAR(spring.section_fluxes()[0], 0.8, 0.03) << method;
  }
}

TEST(Levels, AFaceThatOnlyFinerOnesCouldDivideGetsAWarning)
{
  for (const double end : {0.25, 0.3})
    EXPECT_EQ(
        make_case(gas_wave + all_faces("wall") +
                  Settings{"Mesh/Levels=2", "Mesh/Cells=8",
                           fmt::format("Boundary conditions/Left=if(y < {}, outflow, wall)", end)})
            .warnings.size(),
        end == 0.25 ? 0 : 1);
}

/// The water of Thacker's bowl runs ahead of what the edge of a level hands back.
TEST(Levels, ABowlKeepsItsWater)
{
  EXPECT_LT(solve(all_faces("wall") +
                  Settings{"Equation/Name=shallow water", "Dimension=2",
                           "Equation/Bed=0.1*(x^2 + y^2 - 1)", "Mesh/Lower corner=-2",
                           "Mesh/Upper corner=2", "Mesh/Cells=11", "Mesh/Levels=2",
                           "Discretization/Degree=2", "Time stepping/End time=2*pi/sqrt(1.962)",
                           fmt::format("Initial condition/Expression={}; 0; 0.5*sqrt(1.962)",
                                       "max(0, 0.1*(1 - (x - 0.5)^2 - y^2))")})
                .conservation_drift,
            1e-12);
}

TEST(Levels, APlasmaAtRestStaysSo)
{
  EXPECT_LT(solve(with_exact("1; 0; 0; 0; 1; 1; 1; 0") +
                  Settings{"Equation/Name=mhd", "Dimension=1", "Mesh/Cells=200", "Mesh/Levels=2",
                           "Mesh/Least level=2*(abs(x) < 0.1)", "Time stepping/End time=0.2"})
                .measurements[0]
                .error.linf,
            1e-12);
}

TEST(Levels, AVariableThatShouldBeConstantAsksForNone)
{
  const Summary summary =
      solve({"Equation/Name=euler", "Dimension=2", "Mesh/Cells=24", "Mesh/Levels=1",
             "Time stepping/End time=0.1",
             "Initial condition/Expression=1 + 0.5*sin(pi*x); 1e-14*sin(1e3*x*y); 0; 1"});
  EXPECT_EQ(finest_cells(summary), 0);
}

TEST(Levels, NoiseDoesNotGrow)
{
  for (const auto &[law, scheme] : {std::pair{"acoustics", "Predictor=automatic"},
                                    {"maxwell", "Predictor=implicit"},
                                    {"maxwell", "Method=RKDG"}})
  {
    Simulation waves(
        make_case(at_rest(law, 2) + all_faces("wall") +
                  fixed_levels(1, "abs(x) < 0.3 && y > -0.3 && (y < 0.3 || x > 0)") +
                  Settings{"Mesh/Cells=12", "Discretization/Degree=2",
                           std::string("Discretization/") + scheme, "Time stepping/End time=1e4"}),
        MPI_COMM_SELF);
    waves.hierarchy.keep_diagnostics();
    for (const std::unique_ptr<Level> &level : waves.hierarchy.levels)
      Dice(1).add_noise(level->state, 1);
    std::vector<double> energies;
    const int n_steps = brief_or_full(7500, 20000);
    for (int step = 1; step <= n_steps; ++step)
    {
      waves.step();
      if (step % 2500 != 0)
        continue;
      energies.push_back(0);
      for (const std::unique_ptr<Level> &level : waves.hierarchy.levels)
        energies.back() += level->diagnostics->history(level->solution())[0];
    }
    EXPECT_LT(energies.back(), energies.front()) << law << scheme;
  }
}

/// In 1D, a rate of the pressure sends half of itself each way.
TEST(Levels, CarrySourcesProbesLayersAndCutCells)
{
  for (const Settings &levels : {Settings{"Mesh/Levels=2"}, fixed_levels(2, "2*(abs(x) < 0.3)")})
  {
    Simulation sound(
        make_case(all_faces("absorbing") + levels +
                  Settings{"Equation/Name=acoustics", "Dimension=1", "Mesh/Cells=80",
                           "Equation/Density=if(x < 0.1234, 1, 3)", "Point sources/Locations=-0.2",
                           "Point sources/Amplitude=ricker(t - 0.4, 4); 0",
                           "Output/Probes=0.2; 0.6", "Output/Probe interval=0.01",
                           "Time stepping/End time=2"}),
        MPI_COMM_SELF);
    sound.run();
    const std::vector<ProbeSeries::Sample> samples = sound.take_samples();
    ASSERT_EQ(samples.size(), 200);
    for (const auto &[time, values] : samples)
      for (const int probe : {0, 1})
      {
        const double square = std::pow(4 * M_PI * (time - 0.8 - 0.4 * probe), 2);
        EXPECT_NEAR(values[2 * probe], 0.75 * (1 - 2 * square) * std::exp(-square), 5e-3) << time;
      }
    EXPECT_GT(sound.summary().cut_cells, 0);
    EXPECT_GT(finest_cells(sound.summary()), 0);
  }
}

TEST(Levels, SectionsCountEachCellOnce)
{
  Simulation gas(make_case(fixed_levels(2, "2*(abs(x) < 0.25 && y > 0)") +
                           Settings{"Equation/Name=euler", "Dimension=2", "Mesh/Cells=8",
                                    "Time stepping/End time=0.1",
                                    "Initial condition/Expression=2; 0.3; 0.7; 1",
                                    "Output/Sections=0.25, -1, 0.25, 1; -1, 0.1, 1, 0.1"}),
                 MPI_COMM_SELF);
  gas.run();
  const std::vector<double> fluxes = gas.section_fluxes();
  EXPECT_NEAR(fluxes[0], 1.2, 1e-12);
  EXPECT_NEAR(fluxes[fluxes.size() / 2], 2.8, 1e-12);
}

TEST(Levels, WhatTheyCannotDoIsRefused)
{
  const auto message = [](const Settings &settings)
  { return refusal([&] { make_case(gas_wave + Settings{"Mesh/Levels=2"} + settings); }); };
  EXPECT_TRUE(
      mentions(message({"Time stepping/CFL=1.2"}), "CFL: with Mesh/Levels, give 1 or less"));
  EXPECT_TRUE(mentions(message({"Discretization/Region size=3"}), "1 or an even size"));
  EXPECT_TRUE(mentions(message({"Mesh/Levels=20"}), "Give fewer levels"));
  EXPECT_TRUE(mentions(message({"Mesh/Least level=w"}), "Mesh/Least level"));
}

TEST(Levels, EndARunThatOutgrowsTheMemory)
{
  const Case blast =
      shipped_case("sedov", {"Mesh/Cells=16", "Mesh/Levels=2", "Discretization/Degree=1"});
  std::vector<std::string> warnings;
  Hierarchy hierarchy(blast, MPI_COMM_SELF, 1500, warnings);
  hierarchy.start(1, warnings);
  while (!hierarchy.lacks_memory && hierarchy.coarsest().time() < 1)
    hierarchy.step_towards(1);
  EXPECT_GT(hierarchy.coarsest().stepper->clock.steps, 0);
  EXPECT_TRUE(hierarchy.lacks_memory);
}
} // namespace
} // namespace ridg::internal
