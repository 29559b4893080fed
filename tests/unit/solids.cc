#include "energy.h"
#include "support.h"

namespace ridg::internal
{
namespace
{
State run(const Settings &settings)
{
  Simulation simulation(make_case(settings), MPI_COMM_SELF);
  simulation.run();
  EXPECT_LT(simulation.summary().conservation_drift, 1e-12);
  return simulation.state;
}

const std::vector<Settings> schemes{
    {methods[0]},
    {methods[1]},
    {methods[2]},
    {"Discretization/Predictor=implicit", "Discretization/Region size=2"},
    {"Discretization/Predictor=sub-steps", "Discretization/Region size=4"}};

TEST(Solids, ABoxCutOutOfALargerOneIsOneWithWalls)
{
  const std::string hill = "exp(-8*((x - 0.2)^2 + (y + 0.1)^2))";
  const std::vector<std::pair<std::string, std::string>> laws{
      {"acoustics", hill + "; 0; 0"},
      {"maxwell", "0; 0; " + hill},
      {"elasticity", hill + "; 0; 0; 0; 0"},
      {"shallow water", "0.1 + " + hill + "/100; 0; 0"},
      {"euler", "1; 0; 0; 1 + " + hill + "/10"},
      {"euler", "1; 0; 0; if(x + y < 0, 3, 1)"}};
  for (const auto &[name, initial] : laws)
    for (const Settings &scheme : schemes)
    {
      SCOPED_TRACE(join(Settings{name, initial} + scheme, " "));
      const Settings common =
          scheme + Settings{"Equation/Name=" + name, "Initial condition/Expression=" + initial};
      const Settings boxed = common + all_faces("wall") + Settings{"Mesh/Cells=12"};
      const State walls = run(boxed);
      const State solids =
          run(common + Settings{"Mesh/Lower corner=-1.5, -4/3", "Mesh/Upper corner=7/6, 1.5",
                                "Mesh/Cells=16, 17", "Mesh/Solid=abs(x) > 1 || abs(y) > 1"});
      ASSERT_EQ(solids.size(), walls.size());
      const double change = distance(walls, run(boxed + Settings{"Time stepping/End time=0"}));
      EXPECT_LT(distance(walls, solids),
                (initial.find("if") == std::string::npos ? 2e-3 : 2e-2) * change);
    }
}

TEST(Solids, AStandingWaveInAnLShapedRoomConverges)
{
  for (const int dim : {2, 3})
    for (const std::string &method : methods)
    {
      const std::string wave =
          "cos(pi*x)*cos(pi*y)*cos(w*t); sin(pi*x)*cos(pi*y)*sin(w*t)/sqrt(2); "
          "cos(pi*x)*sin(pi*y)*sin(w*t)/sqrt(2)" +
          std::string(dim == 3 ? "; 0" : "");
      const Settings room =
          at_rest("acoustics", dim) + all_faces("wall") +
          Settings{method,
                   "Constants=w = sqrt(2)*pi",
                   dim == 2 ? "Mesh/Solid=x > 0 && y > 0" : "Mesh/Solid=x > 0 && y > 0 && z > 0",
                   "Discretization/Degree=2",
                   "Initial condition/Expression=" + wave,
                   "Exact solution/Type=expression",
                   "Exact solution/Expression=" + wave,
                   "Time stepping/End time=0.6"};
      EXPECT_GT(observed_order(room, dim == 2 ? 12 : 6), 2.6) << dim << method;
    }
}

TEST(Solids, SoundAmongObstaclesGainsNoEnergy)
{
  for (const int degree : {2, 3})
  {
    Simulation simulation(
        make_case(at_rest("acoustics", 2) +
                  Settings{fmt::format("Discretization/Degree={}", degree), "Mesh/Cells=24",
                           "Mesh/Cut cells=false", "Time stepping/End time=1000",
                           "Mesh/Solid=(x - 0.3)^2 + y^2 < 0.16 || sin(1e3*x + 7e3*y^2) > 0.97"}),
        MPI_COMM_SELF);
    Dice(3).add_noise(simulation.state, 1);
    const double mass = totals(simulation.space, simulation.state)[0];
    EXPECT_TRUE(never_grows(energies_over(simulation, 10, 1000)));
    EXPECT_NEAR(totals(simulation.space, simulation.state)[0], mass, 1e-12);
    EXPECT_GT(simulation.summary().stencil_share, 0.3);
  }
}

TEST(Solids, NothingIsLostAmongRandomObstacles)
{
  Dice dice(19);
  for (unsigned int trial = 0; trial < 20; ++trial)
  {
    const int dim = 1 + static_cast<int>(trial % 3);
    const std::string rough = fmt::format("sin({}*x^2{}{})", dice.real(500, 900),
                                          dim > 1 ? " + 311*y" : "", dim > 2 ? " + 77*z^3" : "");
    const bool is_scalar = trial % 4 == 3;
    const Settings settings =
        schemes[trial % 5] +
        Settings{fmt::format("Dimension={}", dim),
                 fmt::format("Mesh/Cells={}", std::array{30, 11, 5}[dim - 1]),
                 "Discretization/Degree=2",
                 "Mesh/Solid=" + rough + " > 0.8",
                 "Time stepping/End time=0.3",
                 is_scalar ? "Equation/Name=advection" : "Equation/Name=euler",
                 "Initial condition/Expression=" +
                     (is_scalar ? "1 + x^2"
                                : "1; " + join(Settings(dim, "0.3"), ";") + "; if(x < 0, 4, 1)")};
    SCOPED_TRACE(join(settings, " "));
    Simulation simulation(make_case(settings), MPI_COMM_SELF);
    const State start = simulation.state;
    const std::vector<double> before = totals(simulation.space, start);
    simulation.run();
    EXPECT_NEAR(totals(simulation.space, simulation.state).front() / before.front(), 1, 1e-13);
    EXPECT_NEAR(totals(simulation.space, simulation.state).back() / before.back(), 1, 1e-13);
    EXPECT_GE(simulation.measurements()[0].min, -1e-5);
    EXPECT_GT(distance(start, simulation.state), 0.1);
  }
}

TEST(Solids, AFlowAlongThemKeepsItsOrder)
{
  const std::string wave = "2 + sin(pi*(x - t))*cos(y)";
  for (const Settings &scheme : schemes)
    EXPECT_GT(observed_order(scheme + Settings{"Equation/Velocity=1; 0", "Mesh/Solid=abs(y) < 0.25",
                                               "Discretization/Limiter=none",
                                               "Initial condition/Expression=" + wave,
                                               "Exact solution/Type=expression",
                                               "Exact solution/Expression=" + wave,
                                               "Time stepping/End time=0.7"},
                             16),
              3.6)
        << join(scheme, " ");
}

TEST(Solids, APointSourceOnTheSurfaceKeepsItsStrength)
{
  for (const std::string place : {"0, 0", "0, 0.25", "-0.1, 0.3"})
  {
    Simulation simulation(
        make_case(at_rest("acoustics", 2) + Settings{"Mesh/Cells=16", "Mesh/Solid=x > 0 && y > 0",
                                                     "Point sources/Locations=" + place,
                                                     "Point sources/Amplitude=2*t; 0; 0"}),
        MPI_COMM_SELF);
    simulation.run();
    EXPECT_NEAR(totals(simulation.space, simulation.state)[0], 1, 1e-10) << place;
  }
}

TEST(Solids, WhatCannotBeIsRefusedByName)
{
  const auto message = [](const Settings &settings)
  {
    return refusal([&]
                   { solve(at_rest("acoustics", 2) + Settings{"Mesh/Solid=x > 0"} + settings); });
  };
  EXPECT_TRUE(mentions(message({"Mesh/Solid=x > -5"}), "Mesh/Solid: all cells are solid"));
  EXPECT_TRUE(mentions(message({"Mesh/Solid=x > t"}), "Mesh/Solid"));
  EXPECT_TRUE(mentions(message({"Output/Probes=0, 0; 0.5, 0"}),
                       "Output/Probes: probe 2 lies inside a solid"));
  EXPECT_TRUE(
      mentions(message({"Point sources/Locations=0.5, 0", "Point sources/Amplitude=1; 0; 0"}),
               "Point sources/Locations: source 1 lies inside a solid"));
  EXPECT_TRUE(mentions(
      message(all_faces("wall") + Settings{"Boundary conditions/Top=if(x < 0, wall, absorbing)"}),
      "Boundary conditions/Top: each part"));
}

TEST(DividedFaces, EachPartHasItsCondition)
{
  // A solid parts two channels. A wave enters the upper one, and the lower one is closed.
  for (const std::string name : {"acoustics", "euler"})
    for (const Settings &scheme : schemes)
    {
      const bool is_gas = name == "euler";
      const std::string state =
          is_gas ? "1 + 1e-5*{0}; 1e-5*{0}; 0; 1/1.4 + 1e-5*{0}" : "{0}; {0}; 0";
      const auto with = [&](const std::string &wave)
      { return fmt::format(fmt::runtime(state), wave); };
      const std::string pulse = "exp(-((x - t + 1.7)/0.2)^2)";
      Simulation simulation(
          make_case(scheme + all_faces("wall") +
                    Settings{"Equation/Name=" + name, "Mesh/Cells=24, 6",
                             "Mesh/Solid=y > 0 && y < 1/3", "Time stepping/End time=1.7",
                             "Boundary conditions/Left=if(y > 0, inflow, wall)",
                             "Boundary conditions/Inflow expression=" + with(pulse),
                             "Initial condition/Expression=" + with("0")}),
          MPI_COMM_SELF);
      simulation.run();
      const std::vector<double> values =
          ProbePoints(simulation.space, {{0.01, 0.7, 0}, {0.01, -0.5, 0}})
              .own_values(simulation.state);
      const double size = is_gas ? 1e-5 : 1;
      EXPECT_NEAR(values[1] / size, std::exp(-0.0025), 5e-3) << name << join(scheme, " ");
      EXPECT_NEAR(values[values.size() / 2 + 1] / size, 0, 1e-8) << name << join(scheme, " ");
    }
}
} // namespace
} // namespace ridg::internal
