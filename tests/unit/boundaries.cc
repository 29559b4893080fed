#include "support.h"

#include <ridg/base/text.h>

namespace ridg::internal
{
namespace
{
const Settings faces{"Left", "Right", "Bottom", "Top", "Back", "Front"};

Settings box_with(const int dim, const std::string &kind)
{
  Settings settings{fmt::format("Dimension={}", dim)};
  for (int face = 0; face < 2 * dim; ++face)
    settings.push_back("Boundary conditions/" + faces[face] + "=" + kind);
  return settings;
}

Settings solution(const std::string &text)
{
  return {"Initial condition/Expression=" + text, "Exact solution/Type=expression",
          "Exact solution/Expression=" + text, "Boundary conditions/Inflow expression=" + text};
}

/// Order p + 1 for each method, and conservation net of boundary fluxes and sources.
void expect_design_order(const Settings &problem, const int cells,
                         const std::vector<int> &degrees = {2, 3, 5})
{
  for (const int degree : degrees)
    for (const std::string method : {"RIDG", "LIDG", "RKDG"})
    {
      const Settings settings =
          problem +
          Settings{"Discretization/Method=" + method,
                   fmt::format("Discretization/Degree={}", degree),
                   fmt::format("Discretization/Runge-Kutta order={}", std::min(degree + 1, 5))};
      SCOPED_TRACE(join(settings, " "));
      const Summary coarse = solve(settings + Settings{fmt::format("Mesh/Cells={}", cells)});
      const Summary fine = solve(settings + Settings{fmt::format("Mesh/Cells={}", 2 * cells)});
      EXPECT_GT(std::log2(coarse.measurements[0].error.l2 / fine.measurements[0].error.l2),
                degree + 0.7);
      EXPECT_LT(fine.conservation_drift, 1e-12);
      EXPECT_EQ(fine.clock.retries, 0);
    }
}

const Settings standing_wave =
    box_with(2, "wall") +
    Settings{"Equation/Name=acoustics", "Constants=w=sqrt(2)*pi", "Mesh/Lower corner=0",
             "Time stepping/End time=0.6"} +
    solution("cos(pi*x)*cos(pi*y)*cos(w*t); pi/w*sin(pi*x)*cos(pi*y)*sin(w*t); "
             "pi/w*cos(pi*x)*sin(pi*y)*sin(w*t)");

TEST(Boundaries, InflowKeepsTheOrder)
{
  const Settings oblique =
      box_with(2, "inflow") + solution("sin(3*(x - t) + 2*(y + t/2))") +
      Settings{"Equation/Velocity=1; -0.5", "Boundary conditions/Right=outflow"};
  expect_design_order(oblique, 8);
  expect_design_order(oblique + Settings{"Discretization/Region size=3"}, 8, {3});
  expect_design_order(
      box_with(1, "inflow") +
          Settings{"Equation/Name=burgers", "Boundary conditions/Right=outflow",
                   "Equation/Source=sin(3*x - t)*(3*cos(3*x - t)/4) + (3*1.5 - 1)*cos(3*x - t)/2"} +
          solution("1.5 + sin(3*x - t)/2"),
      10);
  expect_design_order(standing_wave + box_with(2, "inflow"), 4, {3});
}

TEST(Boundaries, WallsKeepTheOrder)
{
  expect_design_order(standing_wave, 6);
  for (const std::string predictor : {"implicit", "sub-steps"})
    expect_design_order(standing_wave + Settings{"Discretization/Region size=2",
                                                 "Discretization/Predictor=" + predictor},
                        8, {3});
}

TEST(Boundaries, TheCavityModeKeepsTheOrder)
{
  expect_design_order(
      box_with(2, "wall") +
          Settings{"Equation/Name=maxwell", "Equation/Permittivity=2", "Equation/Permeability=0.5",
                   "Constants=w=sqrt(2)*pi", "Mesh/Lower corner=0", "Time stepping/End time=0.6"} +
          solution("-pi/w/2*cos(pi*x)*sin(pi*y)*sin(w*t); pi/w/2*sin(pi*x)*cos(pi*y)*sin(w*t); "
                   "cos(pi*x)*cos(pi*y)*cos(w*t)"),
      6);
}

TEST(Sources, AManufacturedSolutionKeepsTheOrder)
{
  const std::string wave = "2 + sin(pi*x)*cos(pi*y - t)";
  expect_design_order(
      solution(wave) +
          Settings{"Equation/Velocity=1; 0", "Time stepping/End time=0.5",
                   "Equation/Source=sin(pi*x)*sin(pi*y - t) + pi*cos(pi*x)*cos(pi*y - t) + (" +
                       wave + ")^2/4 - q^2/4"},
      8);
  // A damped wave: each variable decays like exp(-t).
  expect_design_order(solution("exp(-t)*sin(pi*(x - t)); exp(-t)*sin(pi*(x - t))") +
                          Settings{"Dimension=1", "Equation/Name=acoustics",
                                   "Equation/Source=-pressure; -velocity_x",
                                   "Time stepping/End time=0.9", "Discretization/Region size=8"},
                      16);
}

TEST(Sources, AStiffSourceLimitsTheStep)
{
  EXPECT_LT(l2_error(solution("exp(-40*t)") + Settings{"Dimension=1", "Equation/Velocity=0",
                                                       "Equation/Source=-40*q",
                                                       "Time stepping/End time=0.2"}),
            1e-6);
}

TEST(VariableVelocity, RotationKeepsTheOrder)
{
  expect_design_order(
      box_with(2, "inflow") +
          solution("sin(2*(x*cos(t) + y*sin(t)) + 1) * cos(2*(y*cos(t) - x*sin(t)))") +
          Settings{"Equation/Velocity=-y; x", "Time stepping/End time=0.5"},
      8);
}

TEST(VariableVelocity, IsInConservationForm)
{
  // Under a = x, a profile is stretched by exp(t) and thinned by as much.
  expect_design_order(box_with(1, "outflow") + solution("exp(-t)*cos(4*x*exp(-t))") +
                          Settings{"Equation/Velocity=x"},
                      8, {3});
}

TEST(VariableVelocity, TheStepForeseesAFlowThatStartsFromRest)
{
  for (const std::string method : {"RIDG", "RKDG"})
    EXPECT_LT(l2_error(solution("sin(pi*(x - (1 - cos(2*pi*t))/2))") +
                       Settings{"Dimension=1", "Equation/Velocity=pi*sin(2*pi*t)",
                                "Discretization/Method=" + method}),
              1e-4);
}

TEST(Boundaries, APulseThroughEachFaceIsMirrored)
{
  for (const std::string method : {"RIDG", "LIDG", "RKDG"})
    for (const auto &[dim, is_acoustic] : {std::pair{1, true}, {2, true}, {2, false}, {3, false}})
    {
      std::vector<Measurement> results;
      for (int face = 0; face < 2 * dim; ++face)
      {
        const int sign = face % 2 == 0 ? 1 : -1;
        const std::string pulse = fmt::format("exp(-8*({}*{} - t + 2.5)^2)", sign, "xyz"[face / 2]);
        Settings velocity(dim, "0");
        velocity[face / 2] = fmt::format("{}*{}", sign, is_acoustic ? pulse : "1");
        const Settings equation =
            is_acoustic
                ? solution(pulse + ";" + join(velocity, ";")) + Settings{"Equation/Name=acoustics"}
                : solution(pulse) + Settings{"Equation/Velocity=" + join(velocity, ";")};
        const Summary summary =
            solve(box_with(dim, "wall") + equation +
                  Settings{"Boundary conditions/" + faces[face] + "=inflow",
                           "Boundary conditions/" + faces[opposite(face)] + "=outflow",
                           "Discretization/Method=" + method, "Mesh/Cells=8",
                           "Time stepping/End time=3.4"});
        results.push_back(summary.measurements[0]);
        EXPECT_LT(results.back().error.l2, 0.01) << method << dim << face;
        EXPECT_NEAR(results.back().error.l2, results.front().error.l2, 1e-11)
            << method << dim << face;
        EXPECT_NEAR(results.back().max, results.front().max, 1e-11) << method << dim << face;
      }
    }
}

TEST(Boundaries, EnergyInAWalledBoxDoesNotGrow)
{
  Dice dice(8);
  for (const std::string method : {"RIDG", "LIDG", "RKDG"})
    for (const int degree : {2, 3, 5})
    {
      Simulation simulation(
          make_case(standing_wave + Settings{"Mesh/Cells=7, 6", "Time stepping/End time=1e5",
                                             "Discretization/Method=" + method,
                                             fmt::format("Discretization/Degree={}", degree)}),
          MPI_COMM_SELF);
      dice.add_noise(simulation.state, 0.01);
      double energy = norm(simulation.state);
      for (int part = 0; part < 4; ++part)
      {
        for (int step = 0; step < 2500; ++step)
          simulation.step();
        EXPECT_LE(norm(simulation.state), energy) << method << degree << " in part " << part;
        energy = norm(simulation.state);
      }
    }
  EXPECT_GE(make_case(standing_wave).cfl, 0.7);
}

TEST(Boundaries, MistakesAreRefused)
{
  const auto message = [](const Settings &settings)
  { return refusal([&] { make_case(settings); }); };
  EXPECT_TRUE(mentions(message({"Boundary conditions/Top=outflow"}), "Boundary conditions/Bottom"));
  EXPECT_TRUE(mentions(message(box_with(2, "inflow")), "Inflow expression"));
  EXPECT_TRUE(mentions(message(box_with(2, "wall")), "the velocity crosses this wall"));
  EXPECT_TRUE(mentions(message(box_with(2, "wall") + Settings{"Equation/Name=burgers"}),
                       "reflects a vector"));
}
} // namespace
} // namespace ridg::internal
