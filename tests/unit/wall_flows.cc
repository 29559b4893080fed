#include "flows.h"

#include <ridg/analysis/solid_force.h>

namespace ridg::internal
{
namespace
{
const Settings ridg_and_rkdg{methods[0], methods[2]};
/// It has no built-in rules. The variables are the density and the momentum.
const Settings isothermal_gas{
    "Equation/Name=custom", "Equation/Variables=r, m_x, m_y",
    "Equation/Flux=m_x; m_y; m_x^2/r + r; m_x*m_y/r; m_x*m_y/r; m_y^2/r + r"};

/// It also enters through all faces, and is the exact solution.
Settings steady(const std::string &state)
{
  return all_faces("inflow") + with_exact(state) +
         Settings{"Initial condition/Expression=" + state,
                  "Boundary conditions/Inflow expression=" + state};
}

/// From the left onto a ramp that starts at x = 0.25.
Settings towards_ramp(const std::string &state, const double degrees)
{
  return steady(state) + span("1.5, 1", "24, 16", 1.2) +
         Settings{fmt::format("Mesh/Solid=y < (x - 0.25)*tan({}*pi/180)", degrees),
                  "Discretization/Degree=2", "Boundary conditions/Right=outflow",
                  "Boundary conditions/Bottom=wall"};
}

std::vector<double> force_on_solids(const Simulation &flow)
{
  return solid_force(flow.hierarchy.parts(), flow.description.problem, flow.clock().time);
}

double largest_error(const Summary &summary)
{
  double largest = 0;
  for (const auto &measurement : summary.measurements)
    largest = std::max(largest, measurement.error.linf);
  return largest;
}

TEST(Walls, ARampTurnsGasByAnObliqueShock)
{
  // From the relations of an oblique shock, at Mach 3 and 15 degrees.
  const double pressure = 2.8216;
  const double density = 1.4 * 2.0324;
  const double speed = 2.2549 * std::sqrt(1.4 * pressure / density);
  const double slope = std::tan(M_PI / 12);
  for (const std::string &method : ridg_and_rkdg)
  {
    SCOPED_TRACE(method);
    Trial flow(towards_ramp("1.4; 3; 0; 1", 15) + Settings{method, "Equation/Name=euler"});
    EXPECT_LT(flow.finished().summary().conservation_drift, 1e-13);
    for (const double x : {1.0, 1.2, 1.4})
    {
      const std::vector<double> q = flow.at(x, (x - 0.25) * slope + 1.0 / 16);
      const double momentum = std::hypot(q[1], q[2]);
      EXPECT_NEAR(q[0] / density, 1, 0.02);
      EXPECT_NEAR(momentum / q[0] / speed, 1, 0.02);
      EXPECT_NEAR(0.4 * (q[3] - momentum * momentum / q[0] / 2) / pressure, 1, 0.02);
      EXPECT_NEAR(q[2] / q[1] / slope, 1, 0.02);
    }
    const std::vector<double> force = force_on_solids(flow);
    EXPECT_NEAR(force[0] / (1.25 * slope * pressure), 1, 0.01);
    EXPECT_NEAR(force[1] / (-1.25 * pressure), 1, 0.01);
  }
}

TEST(Walls, ARampTurnsWaterByAnObliqueJump)
{
  // The jump relations give all from the angle of the front.
  const double froude = 2.74;
  const double angle = M_PI / 6;
  const double depth = (std::sqrt(1 + 8 * std::pow(froude * std::sin(angle), 2)) - 1) / 2;
  const double turn = angle - std::atan(std::tan(angle) / depth);
  for (const std::string &method : ridg_and_rkdg)
  {
    SCOPED_TRACE(method);
    Trial flow(towards_ramp(fmt::format("1; {}*sqrt(9.81); 0", froude), turn * 180 / M_PI) +
               Settings{method, "Equation/Name=shallow water", "Time stepping/End time=0.5"});
    flow.run();
    for (const double cells : {0.0, 1.0, 3.0})
      EXPECT_NEAR(flow.at(1.25, std::tan(turn) + cells / 16)[0] / depth, 1, 0.02);
    double height = 0.9;
    while (flow.at(1.25, height)[0] < (1 + depth) / 2 && height > 0.3)
      height -= 1e-3;
    EXPECT_NEAR(std::atan(height) / angle, 1, 0.02);
  }
}

TEST(Walls, FlowAlongATiltedChannelStaysUniform)
{
  const Settings flat{"Dimension=2", "Mesh/Cells=9", "Mesh/Solid=abs(y - 0.4*x + 0.03) > 0.47"};
  const Settings duct{"Dimension=3", "Mesh/Cells=5",
                      "Mesh/Solid=abs(y - 0.4*x + 0.03) > 0.57 || abs(z + 0.2*x + 0.1) > 0.6"};
  const std::vector<Settings> flows{
      flat + steady("1; 2; 0.8; 0.7") + Settings{"Equation/Name=euler"},
      flat + steady("0.3; 0.5; 0.2") + Settings{"Equation/Name=shallow water"},
      flat + steady("1; 1; 0.4; 0.3; 1; 0.5; 0.2; 0.1") + Settings{"Equation/Name=mhd"},
      flat + steady("2") + Settings{"Equation/Velocity=1; 0.4"},
      flat + steady("2; 1; 0.4") + isothermal_gas,
      duct + steady("1; 2; 0.8; -0.4; 0.7") + Settings{"Equation/Name=euler"},
      duct + steady("1; 1; 0.4; -0.2; 1; 0.5; 0.2; -0.1") + Settings{"Equation/Name=mhd"},
      duct + steady("2") + Settings{"Equation/Velocity=1; 0.4; -0.2"}};
  for (const Settings &flow : flows)
    for (const std::string more : {methods[0].c_str(), methods[2].c_str(), "Mesh/Levels=1"})
    {
      const Settings settings = flow + Settings{more, "Time stepping/End time=0.2",
                                                flow[0] == flat[0] ? "Discretization/Degree=2"
                                                                   : "Discretization/Degree=1"};
      SCOPED_TRACE(join(settings, " | "));
      const Summary summary = solve(settings);
      EXPECT_GT(summary.cut_cells, 10U);
      EXPECT_LT(largest_error(summary), 1e-12);
    }
}

TEST(Walls, GasAndLakesStayAtRest)
{
  const std::string bed = "0.3*x + 0.1*sin(3*y)";
  const auto lake = [&](const double level)
  {
    return water(2, bed, fmt::format("max({} - ({}), 0); 0; 0", level, bed)) +
           Settings{"Time stepping/End time=2"};
  };
  for (const Settings &still :
       {all_faces("wall") +
            Settings{"Equation/Name=euler", "Initial condition/Expression=1 + x/2; 0; 0; 3"},
        lake(0.6), lake(0.05)})
    for (const std::string more : {methods[0].c_str(), methods[2].c_str(), "Mesh/Levels=1"})
    {
      SCOPED_TRACE(join(still, " | ") + more);
      Trial flow(still + Settings{more, "Mesh/Cells=9", "Discretization/Degree=2",
                                  "Mesh/Solid=(x - 0.1)^2 + y^2 < 0.1 || x^2 + y^2 > 1.1"});
      flow.run();
      EXPECT_LT(std::max(flow.largest(1), flow.largest(2)), 1e-12);
    }
}

TEST(Walls, TheFluidHasItsTrueVolume)
{
  for (const int dim : {2, 3})
  {
    Trial flow({fmt::format("Dimension={}", dim), "Mesh/Cells=6", "Initial condition/Expression=1",
                dim == 2 ? "Mesh/Solid=x^2 + y^2 < 0.49" : "Mesh/Solid=x^2 + y^2 + z^2 < 0.49"});
    const double solid = dim == 2 ? M_PI * 0.49 : 4 * M_PI * 0.343 / 3;
    EXPECT_NEAR((std::pow(2, dim) - flow.total()) / solid, 1, 4e-3);
  }
}

TEST(Walls, TheSupersonicVortexConvergesAtSecondOrder)
{
  const std::string square = "max(x^2 + y^2, 0.81)";
  const std::string density = fmt::format("(1 + 0.2*2.25^2*(1 - 1/{}))^2.5", square);
  const Settings vortex =
      steady(fmt::format("{0}; 2.25*y/{1}; -2.25*x/{1}; ({0})^1.4/1.4", density, square)) +
      span("1.43", "1", 1.5) +
      Settings{"Equation/Name=euler", "Discretization/Degree=2",
               "Boundary conditions/Bottom=outflow",
               "Mesh/Solid=x^2 + y^2 < 1 || x^2 + y^2 > 1.384^2"};
  const auto error = [&](const int cells) {
    return solve(vortex + Settings{fmt::format("Mesh/Cells={}", cells)}).measurements[0].error.l1;
  };
  EXPECT_GT(std::log2(error(12) / error(24)), 1.8);
}

TEST(Walls, ATracerCirclesInARing)
{
  const std::string hill = "exp(-4*(x*cos(t) + y*sin(t) - 0.6)^2 - 4*(y*cos(t) - x*sin(t))^2)";
  const Settings ring =
      with_exact(hill) + Settings{"Equation/Velocity=-y; x", "Initial condition/Expression=" + hill,
                                  "Discretization/Degree=2",
                                  "Mesh/Solid=x^2 + y^2 < 0.1 || x^2 + y^2 > 0.9"};
  const auto error = [&](const int cells)
  { return solve(ring + Settings{fmt::format("Mesh/Cells={}", cells)}).measurements[0].error.l1; };
  EXPECT_GT(std::log2(error(12) / error(24)), 1.8);
}

TEST(Walls, DataNeedOnlyBeValidInTheFluid)
{
  // Each stream line of a straight pipe keeps its density.
  const Summary summary =
      solve(steady("1 + sqrt(0.25 - (y - 0.4*x)^2); 2; 0.8; 1") +
            Settings{"Equation/Name=euler", "Mesh/Cells=10", "Mesh/Solid=abs(y - 0.4*x) > 0.499"});
  EXPECT_LT(summary.measurements[0].error.l1, 0.01);
}

TEST(Walls, WallsOnFacesAreThoseOfTheStaircase)
{
  const Settings step{"Mesh/Cells=30, 10", "Time stepping/End time=0.3"};
  std::vector<State> states;
  for (const std::string cuts : {"Mesh/Cut cells=true", "Mesh/Cut cells=false"})
  {
    Simulation flow(shipped_case("forward_step", step + Settings{cuts}), MPI_COMM_SELF);
    flow.run();
    EXPECT_EQ(flow.summary().cut_cells, 0U);
    states.push_back(flow.state);
    // At least the pitot pressure of 12 acts on most of the step's height of 0.2.
    EXPECT_GT(force_on_solids(flow)[0], 1.8);
  }
  EXPECT_EQ(states[0], states[1]);
}

TEST(Walls, TheForceIsTheMomentumThatTheFlowLoses)
{
  Trial flow({"Equation/Name=euler", "Initial condition/Expression=1.4; 0.05; 0; 1", "Mesh/Cells=8",
              "Discretization/Degree=2", "Time stepping/End time=4",
              "Mesh/Solid=x^2 + y^2 < 0.16"});
  const double first = flow.total(1);
  double impulse = 0;
  while (!flow.is_finished())
  {
    flow.step();
    impulse += flow.clock().step_size * force_on_solids(flow)[0];
  }
  EXPECT_NEAR(impulse / (first - flow.total(1)), 1, 1e-10);
}

TEST(Walls, ASectionHasTheChordOfARoundVessel)
{
  Trial flow({"Equation/Name=euler", "Initial condition/Expression=1; 0; 0; 1", "Mesh/Cells=8",
              "Mesh/Solid=x^2 + y^2 > 0.81", "Output/Sections=0.62, -1, 0.62, 1"});
  for (int steps = 0; steps < 2; ++steps, flow.step())
    EXPECT_NEAR(flow.section_fluxes()[1] / (2 * std::sqrt(0.81 - 0.62 * 0.62)), 1, 1e-3);
}

TEST(Walls, APierFeelsTheWeightOfTheWater)
{
  // Water 2 deep stands on the left of a slanted dam, and 1 deep on the right.
  // The probe lies in a coarse cell whose centre is solid.
  for (const std::string levels : {"Mesh/Levels=0", "Mesh/Levels=1"})
  {
    Trial flow(water(2, "0", "if(x < 0.3*y, 2, 1); 0; 0") +
               Settings{levels, "Mesh/Cells=10", "Mesh/Solid=abs(x - 0.3*y) < 0.07",
                        "Output/Probes=0.19, 0.25", "Time stepping/End time=0.2"});
    const double thrust = 2 * 9.81 * (4 - 1) / 2;
    for (int steps = 0; steps < 2; ++steps, flow.step())
    {
      EXPECT_NEAR(force_on_solids(flow)[0], thrust, 1e-10);
      EXPECT_NEAR(force_on_solids(flow)[1], -0.3 * thrust, 1e-10);
      EXPECT_NEAR(flow.probe_values()[0], 1, 1e-12);
    }
  }
}
} // namespace
} // namespace ridg::internal
