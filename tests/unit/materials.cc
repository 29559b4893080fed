// Materials that vary, against exact reflection coefficients and manufactured solutions.

#include "energy.h"

namespace ridg::internal
{
namespace
{
Settings exact(const std::string &fields)
{
  return {
      "Initial condition/Expression=" + fields, "Exact solution/Type=expression",
      "Exact solution/Expression=" + fields,    "Boundary conditions/Left=inflow",
      "Boundary conditions/Right=inflow",       "Boundary conditions/Inflow expression=" + fields};
}

/// A plane wave in the medium (r1, c1) meets the medium (r2, c2) at x = 0. Its pressure and
/// velocity take the place of {0}, {1} and {2} in `variables`.
Settings refraction(const std::string &media, const double sine, const std::string &variables)
{
  const std::string constants =
      fmt::format("Constants={}, w = 4*c1, k = w*{}/c1, a = sqrt((w/c1)^2 - k^2), b = "
                  "sqrt((w/c2)^2 - k^2), R = (r2*a - r1*b)/(r2*a + r1*b)",
                  media, sine);
  const std::string in = "sin(w*t - a*x - k*y)";
  const std::string back = "R*sin(w*t + a*x - k*y)";
  const std::string on = "(1 + R)*sin(w*t - b*x - k*y)";
  const std::string pressure = fmt::format("if(x < 0, {} + {}, {})", in, back, on);
  const std::string fields =
      fmt::format(fmt::runtime(variables), pressure,
                  fmt::format("if(x < 0, a*({} - {})/r1, b*{}/r2)/w", in, back, on),
                  pressure + "*k/w/if(x < 0, r1, r2)");
  return exact(fields) +
         Settings{constants, "Time stepping/End time=0.6/c1",
                  sine > 0 ? "Mesh/Upper corner=1, 2*pi/k - 1" : "Mesh/Upper corner=1"};
}

TEST(Materials, APlaneInterfaceKeepsTheOrder)
{
  const Settings sound{"Equation/Name=acoustics", "Equation/Density=if(x < 0, r1, r2)",
                       "Equation/Sound speed=if(x < 0, c1, c2)"};
  const Settings light{"Equation/Name=maxwell", "Equation/Permittivity=if(x < 0, r1, r2)",
                       "Equation/Permeability=if(x < 0, 1/(r1*c1^2), 1/(r2*c2^2))"};
  const Settings water_on_rock{"Equation/Name=elasticity", "Equation/Density=if(x < 0, r1, r2)",
                               "Equation/P speed=if(x < 0, c1, c2)",
                               "Equation/S speed=if(x < 0, 0, c2/2)"};
  const std::string mild = "r1 = 1, c1 = 1, r2 = 4, c2 = 0.7";
  const std::string air_and_water = "r1 = 1.2, c1 = 343, r2 = 1000, c2 = 1480";
  const std::vector<Settings> cases{sound + refraction(mild, 0, "{0}; {1}; {2}"),
                                    sound + refraction(mild, 0.6, "{0}; {1}; {2}"),
                                    sound + refraction(air_and_water, 0, "{0}; {1}; {2}"),
                                    sound + refraction(air_and_water, 0.2, "{0}; {1}; {2}"),
                                    light + refraction(mild, 0.6, "-{2}; {1}; {0}"),
                                    water_on_rock +
                                        refraction("r1 = 1000, c1 = 1500, r2 = 2500, c2 = 4000", 0,
                                                   "{1}; 0; -{0}; -{0}*if(x < 0, 1, 0.5); 0")};
  for (const Settings &settings : cases)
    for (const std::string &method :
         Settings{"Discretization/Predictor=implicit", "Discretization/Predictor=sub-steps",
                  methods[1], methods[2]})
      for (const int degree : {2, 3})
        EXPECT_GT(
            observed_order(
                settings + Settings{method, fmt::format("Discretization/Degree={}", degree)}, 12),
            degree + 0.7)
            << join(settings, " ") << method << degree;

  const Settings with_stencils =
      cases[3] + Settings{"Discretization/Predictor=implicit", "Discretization/Degree=4"};
  EXPECT_GT(observed_order(with_stencils, 12), 4.7);
  const Summary summary = solve(with_stencils);
  EXPECT_EQ(summary.stencil_share, 1);
  EXPECT_LT(summary.conservation_drift, 1e-12);
}

TEST(Materials, SmoothOnesAndConductorsKeepTheOrder)
{
  // The source makes up for what the fields lack.
  for (const auto &[permittivity, conductivity] :
       {std::pair{"(2 + sin(pi*x)*cos(pi*y))", "(1 + cos(pi*x))"},
        {"2", "3"},
        {"if(abs(y) < 0.5, 2, 2 + (y^2 - 0.25)^2)", "0"}})
    for (const std::string &method : methods)
    {
      const std::string fields = "sin(pi*y - 2*t); cos(pi*x + t); sin(pi*(x + y) + t)";
      const std::string source =
          fmt::format("-2*cos(pi*y - 2*t) + ({1}*sin(pi*y - 2*t) - pi*cos(pi*(x + y) + t))/{0};"
                      "-sin(pi*x + t) + ({1}*cos(pi*x + t) + pi*cos(pi*(x + y) + t))/{0};"
                      "cos(pi*(x + y) + t) - pi*sin(pi*x + t) - pi*cos(pi*y - 2*t)",
                      permittivity, conductivity);
      const Settings settings =
          exact(fields) + Settings{method,
                                   "Equation/Name=maxwell",
                                   std::string("Equation/Permittivity=") + permittivity,
                                   std::string("Equation/Conductivity=") + conductivity,
                                   "Equation/Source=" + source,
                                   "Discretization/Predictor=implicit",
                                   "Time stepping/End time=0.5"};
      EXPECT_GT(observed_order(settings, 12), 3.7) << permittivity << method;
      EXPECT_LT(solve(settings + Settings{"Mesh/Cells=12"}).conservation_drift, 1e-12);
    }
}

TEST(Materials, LetAnIncidentWaveIn)
{
  // The first has one impedance. In the second, the material varies along the face.
  for (const auto &[delay, speed, density] :
       {std::tuple{"2*log(1.5 + x/2)", "1.5 + x/2", "1/(1.5 + x/2)"},
        {"1 + x", "1", "2.5 + 1.5*y"}})
  {
    const std::string pulse = fmt::format("exp(-((t - 1.2 - ({}))/0.3)^2)", delay);
    const std::string wave = fmt::format("{0}; {0}/(({1})*({2})); 0", pulse, speed, density);
    EXPECT_LT(l2_error(all_faces("wall") + exact(wave) +
                       Settings{"Equation/Name=acoustics", "Mesh/Cells=40, 4",
                                std::string("Equation/Sound speed=") + speed,
                                std::string("Equation/Density=") + density,
                                "Boundary conditions/Left=absorbing",
                                "Boundary conditions/Right=absorbing",
                                "Boundary conditions/Incident wave=" + wave,
                                "Time stepping/End time=2.1"}),
              1e-3)
        << density;
  }
}

TEST(Materials, RoughOnesConverge)
{
  // With one impedance, a wave only changes its speed, here ninefold within most cells.
  const std::string wave = "sin(pi*(t - x + 0.8*cos(13*pi*x)/(13*pi)))";
  const Settings settings =
      exact(wave + ';' + wave) +
      Settings{"Dimension=1", "Equation/Name=acoustics", "Equation/Density=1 + 0.8*sin(13*pi*x)",
               "Equation/Sound speed=1/(1 + 0.8*sin(13*pi*x))", "Time stepping/End time=2"};
  // Cell means would miss its ripple, which is 0.8 / 13 in phase, and 4 % in this norm.
  EXPECT_LT(l2_error(settings + Settings{"Mesh/Cells=16"}), 0.01);
  EXPECT_GT(observed_order(settings, 16), 2);
  EXPECT_GT(observed_order(settings, 32), 2);
}

TEST(Materials, RoughOnesAreReciprocal)
{
  const std::string rough = "2.3^(sin(61*x + 23*y)*cos(47*y - 19*x))";
  for (const std::string name : {"acoustics", "elasticity"})
  {
    const Settings medium = name == "acoustics"
                                ? Settings{"Equation/Sound speed=sqrt(" + rough + ")"}
                                : Settings{"Equation/P speed=sqrt(" + rough + ")",
                                           "Equation/S speed=0.5*sqrt(" + rough + ")"};
    const auto record = [&](const std::string &source, const std::string &probe)
    {
      Simulation simulation(
          make_case(at_rest(name, 2) + all_faces("wall") + medium +
                    Settings{"Mesh/Cells=16", "Equation/Density=" + rough,
                             "Point sources/Kind=force",
                             "Point sources/Amplitude=ricker(t - 1.5, 1); 0",
                             "Point sources/Locations=" + source, "Output/Probes=" + probe,
                             "Time stepping/End time=4"}),
          MPI_COMM_SELF);
      State velocities;
      while (!simulation.is_finished())
      {
        simulation.step();
        velocities.push_back(simulation.probe_values()[name == "acoustics" ? 1 : 0]);
      }
      return velocities;
    };
    const State there = record("-0.43, 0.21", "0.52, -0.33");
    EXPECT_GT(norm(there), 0);
    EXPECT_LT(distance(record("0.52, -0.33", "-0.43, 0.21"), there), 0.01 * norm(there)) << name;
  }
}

TEST(Materials, TakeASourceThatDependsOnTheState)
{
  // Only the pressure is damped, and the rest of the source makes up for that.
  const std::string wave = "sin(3*(t - if(x < 0, x, 2*x)))";
  const Settings settings =
      exact(wave + ';' + wave) + Settings{"Dimension=1", "Equation/Name=acoustics",
                                          "Equation/Density=if(x < 0, 1, 2)",
                                          "Equation/Sound speed=if(x < 0, 1, 0.5)",
                                          "Equation/Source=(" + wave + ")^3 - pressure^3; 0"};
  for (const std::string &method : methods)
  {
    const Summary summary = solve(settings + Settings{method, "Initial condition/Expression=0; 0",
                                                      "Time stepping/End time=30"});
    EXPECT_LT(summary.measurements[0].error.l2, 1e-4) << method;
    EXPECT_LT(summary.conservation_drift, 1e-12);
  }
  const Settings fading = exact(fmt::format("exp(-t)*{0}; exp(-t)*{0}", wave));
  for (const std::string &method : methods)
    EXPECT_LT(
        l2_error(settings + fading + Settings{method, "Equation/Source=-pressure; -velocity_x"}),
        2e-4)
        << method;
}

TEST(Materials, EnergyDoesNotGrowInARandomMedium)
{
  const std::string random = "mod(43758.5*sin(12.9*floor(6*x) + 78.2*floor(6*y) + {}), 1)";
  const auto noise = [&](const int seed) { return fmt::format(fmt::runtime(random), seed); };
  // A random patch and a slanted jump lie among stencils in the second and the third.
  const std::vector<Settings> cases{
      at_rest("acoustics", 2) + Settings{"Mesh/Cells=12",
                                         "Equation/Density=10^(3*" + noise(1) + ")",
                                         "Equation/Sound speed=0.2 + " + noise(2)},
      at_rest("maxwell", 2) +
          Settings{"Mesh/Cells=24", "Equation/Permittivity=if(max(abs(x), abs(y)) < 1/3, 1 + 11*" +
                                        noise(3) + ", 1)"},
      at_rest("acoustics", 2) + Settings{"Mesh/Cells=20",
                                         "Equation/Density=if(y < 0.3*x, 1000, 1.2)",
                                         "Equation/Sound speed=if(y < 0.3*x, 1.48, 0.343)"},
      at_rest("elasticity", 2) + Settings{"Mesh/Cells=12", "Equation/Density=1 + 3*" + noise(4),
                                          "Equation/S speed=0.1 + 0.6*" + noise(5)}};
  Dice dice(3);
  for (const Settings &settings : cases)
  {
    Simulation simulation(
        make_case(settings + all_faces("wall") +
                  Settings{"Time stepping/End time=1e4", "Discretization/Predictor=implicit"}),
        MPI_COMM_SELF);
    dice.add_noise(simulation.state, 1);
    const std::vector<double> energies = energies_over(simulation, brief_or_full(2, 10), 1000);
    EXPECT_TRUE(never_grows(energies)) << join(settings, " ");
    EXPECT_LT(energies.back(), 0.99 * energies.front());
  }
}

TEST(Materials, AJumpInsideCellsGetsOneWarning)
{
  const auto warnings = [](const std::string &density, const std::string &cut_cells = "false")
  {
    return Simulation(make_case(at_rest("acoustics", 2) + Settings{"Equation/Density=" + density,
                                                                   "Mesh/Cut cells=" + cut_cells}),
                      MPI_COMM_SELF)
        .start_warnings();
  };
  EXPECT_TRUE(warnings("if(x < 0.501, 1, 1.1)", "automatic").empty());
  EXPECT_TRUE(warnings("if(x < 0.5, 1, 1000)").empty());
  EXPECT_TRUE(warnings("if(x < 0.5, 2 + sin(3*y), 1000)").empty());
  ASSERT_EQ(warnings("if(x < 0.501, 1, 1.1)").size(), 1);
  EXPECT_TRUE(mentions(warnings("if(x < 0.501, 1, 1.1)")[0], "jumps inside 32 cell(s)"));
}

TEST(Materials, WhatIsNotPhysicalIsRefusedByNameAndPlace)
{
  const auto message = [](const std::string &name, const Settings &settings)
  { return refusal([&] { Simulation(make_case(at_rest(name, 2) + settings), MPI_COMM_SELF); }); };
  EXPECT_TRUE(mentions(message("acoustics", {"Equation/Density=if(x > 0.9, -3, 1)"}),
                       "Equation/Density: give a number above 0, not -3, near x = 0.9"));
  EXPECT_TRUE(mentions(
      message("acoustics", {"Equation/Density=if(x > 0.9, -3, 1)", "Mesh/Cut cells=false"}),
      "Equation/Density: give a number above 0, not -3, at x = 0.9"));
  EXPECT_TRUE(
      mentions(message("acoustics", {"Equation/Sound speed=sqrt(x)"}), "Equation/Sound speed"));
  EXPECT_TRUE(mentions(message("acoustics", {"Equation/Density=1 + t"}), "unknown name 't'"));
  EXPECT_TRUE(mentions(message("maxwell", {"Equation/Conductivity=-1"}), "Equation/Conductivity"));
  EXPECT_TRUE(mentions(message("elasticity", {"Equation/S speed=if(y > 0.5, 0.9, 0)"}),
                       "with a P speed of 1, at x ="));
  EXPECT_TRUE(mentions(message("acoustics", {"Point sources/Locations=0, 0; 0, 1.5",
                                             "Point sources/Amplitude=1; 0; 0"}),
                       "Locations: source 2 lies outside the box. Keep y"));
  EXPECT_TRUE(mentions(message("acoustics", all_faces("absorbing") +
                                                Settings{"Boundary conditions/Absorbing cells=16"}),
                       "Absorbing cells: the absorbing layers across x take 32 cells"));

  EXPECT_TRUE(
      mentions(message("acoustics", {"Equation/Density=2 + x", "Discretization/Region size=4"}),
               "Region size"));
}
} // namespace
} // namespace ridg::internal
