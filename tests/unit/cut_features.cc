// Cut cells with the other features of waves.

#include "flows.h"

namespace ridg::internal
{
namespace
{
Settings cut_square(const std::string &law, const std::string &faces, const double end_time)
{
  return all_faces(faces) +
         Settings{"Equation/Name=" + law,    "Mesh/Lower corner=-6",
                  "Mesh/Upper corner=6",     "Mesh/Cells=12",
                  "Discretization/Degree=3", fmt::format("Time stepping/End time={}", end_time)};
}

TEST(CutCells, HaveTheAreasOfTheirShapesAndKeepAPressureAtRest)
{
  const std::vector<std::pair<std::string, double>> shapes{
      {"(x - 0.2)^2 + y^2 < 9", 9 * M_PI},
      {"(x - 2)^2 + y^2 < 4 || (x + 2)^2 + y^2 < 4", 8 * M_PI},
      {"(x - 0.4)^2 + (y - 0.3)^2 < 0.04", 0.04 * M_PI},
      {"abs(sqrt(x^2 + y^2) - 3) < 0.1", 1.2 * M_PI},
      {"x > 0.3 && x < 0.31 && abs(y - 0.1) <= 2", 0.04},
      {"(mod(x, 3) - 1.2)^2 + (mod(y, 3) - 1.5)^2 < 1", 16 * M_PI},
      {"y < -3 + 0.5*sin(pi*x/3)", 36},
      {"1 - abs(x - 0.3)/0.03 > 0", 0.72},
      {"-2*abs(x - 0.3) >= -0.06", 0.72},
      {"sqrt((x - 0.3)^2) < 0.03", 0.72},
      {"sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.1 < 0", 0.01 * M_PI},
      {"abs(x - 0.2) + abs(y - 0.1) < 3", 18},
      {"mod(x + 0.3, 3) < 1.2", 57.6},
      {"mod(x, 3) >= 1", 96},
      {"abs(mod(x + 0.8, 3) - 1.5) < 0.7", 67.2},
      {"sign(x - 3 - 1e-12) + 1", 36}};
  for (const auto &[solid, area] : shapes)
  {
    Trial sound(cut_square("acoustics", "wall", 20) +
                Settings{"Mesh/Solid=" + solid, "Initial condition/Expression=1; 0; 0"});
    EXPECT_NEAR(144 - sound.finished().total(), area, 1e-3 * area) << solid;
    EXPECT_LT(sound.largest(1) + sound.largest(2), 1e-10) << solid;
    // The two smallest discs have their areas, but would scatter too much.
    const bool is_tiny_disc = area == 0.04 * M_PI || area == 0.01 * M_PI;
    EXPECT_EQ(sound.start_warnings().size(), is_tiny_disc ? 1 : 0) << solid;
  }
}

TEST(CutCells, WarnOfShapesThatTheyCannotFollow)
{
  for (const std::string shape : {"exp(-abs(x - 0.3)) > 0.97", "floor(x + 0.3) > 1.5"})
    EXPECT_TRUE(
        mentions(join(Trial(cut_square("acoustics", "wall", 0) +
                            Settings{"Mesh/Solid=" + shape, "Initial condition/Expression=1; 0; 0"})
                          .start_warnings(),
                      " "),
                 "only rough"))
        << shape;
}

TEST(CutCells, AreLeftOutOnFacesOrOnRequest)
{
  const Settings sound =
      cut_square("acoustics", "wall", 0) + Settings{"Initial condition/Expression=1; 0; 0"};
  EXPECT_EQ(
      Trial(sound + Settings{"Mesh/Solid=x > 2 && y >= 1", "Equation/Density=if(abs(y) < 3, 2, 1)"})
          .summary()
          .cut_cells,
      0);
  EXPECT_NEAR(Trial(sound + Settings{"Mesh/Solid=x > 2.3"}).total(), 12 * 8.3, 1e-11);
  EXPECT_NEAR(Trial(sound + Settings{"Mesh/Solid=x > 2.3", "Mesh/Cut cells=false"}).total(), 12 * 8,
              1e-11);
  EXPECT_TRUE(mentions(refusal(
                           [&] {
                             Trial(sound + Settings{"Mesh/Solid=x > 2.3", "Output/Probes=2.4, 0"});
                           }),
                       "probe 1 lies inside a solid"));
  EXPECT_TRUE(mentions(refusal([] { make_case({"Mesh/Cut cells=true"}); }), "only at a Solid"));
  EXPECT_TRUE(mentions(
      refusal(
          [] {
            make_case({"Equation/Name=maxwell", "Boundary conditions/Solids=free surface"});
          }),
      "have a free surface"));
}

TEST(CutCells, AFeatureThatIsTooFineGetsAWarning)
{
  for (const char *where : {"abs(x - 2.3) < 0.002", "exp(-((x - 2.3)/0.01)^2) > 0.5"})
    EXPECT_TRUE(mentions(
        join(Trial(cut_square("acoustics", "wall", 0) +
                   Settings{"Dimension=1", fmt::format("Equation/Density=if({}, 9, 1)", where)})
                 .start_warnings(),
             " "),
        "near x = 2.5 is too fine"))
        << where;
}

TEST(CutCells, ABodyThatIsSmallerThanACellGetsAWarning)
{
  for (const double radius : {0.25, 0.8})
    EXPECT_EQ(Trial(cut_square("acoustics", "wall", 0) +
                    Settings{fmt::format("Mesh/Solid=(x - 2.1)^2 + (y - 1.9)^2 < {}^2", radius)})
                  .start_warnings()
                  .size(),
              radius < 0.4 ? 1 : 0);
}

/// A heavy film that is far thinner than the waves is a mass m on a string: it reflects -i w m / (2
/// - i w m).
TEST(CutCells, AFilmReflects)
{
  for (const auto &[start, thickness] :
       {std::pair{0.4, 0.2}, {0.4, 0.05}, {0.97, 0.06}, {0.4, 0.002}})
  {
    const std::string film = fmt::format("x > {0} && x < {0} + {1}", start, thickness);
    Trial sound(cut_square("acoustics", "inflow", 120) +
                Settings{"Dimension=1",
                         fmt::format("Equation/Density=if({}, 1 + 4/{}, 1)", film, thickness),
                         "Boundary conditions/Right=outflow",
                         "Boundary conditions/Inflow expression=sin(t/2); sin(t/2)"});
    const std::vector<double> behind = sound.finished().at(5);
    const double later = sound.at(5 - M_PI)[0];
    // The thinnest is no element of its own. That is of first order, and the run says so.
    EXPECT_EQ(sound.start_warnings().size() == 1, thickness < 0.04);
    EXPECT_NEAR(std::hypot(behind[0], later), std::sqrt(0.5), thickness < 0.04 ? 0.05 : 0.02)
        << thickness;
  }
}

TEST(CutCells, CarryAWaveAlongAnInterfaceThroughLayersAndSections)
{
  // With one speed on both sides, the pressure is that of a plane wave.
  const std::string density = "if(y < 0.3, 3, 1)";
  const std::string pulse = "ricker(t - 30 - x, 1/16)";
  for (const std::string &scheme : all_schemes)
  {
    Trial sound(
        cut_square("acoustics", "wall", 30) +
        Settings{scheme, face_key(0, "=absorbing"), face_key(1, "=absorbing"),
                 "Equation/Density=" + density, "Output/Sections=0, -2, 0, 0.8; 0.5, 0.1, 0.5, 6",
                 fmt::format("Boundary conditions/Incident wave={0}; {0}/{1}; 0", pulse, density)});
    EXPECT_NEAR(sound.finished().at(0, 0.29)[1], 1.0 / 3, 1e-3) << scheme;
    EXPECT_NEAR(sound.at(0, 0.31)[1], 1, 1e-3) << scheme;
    const double square = std::pow(M_PI * 0.5 / 16, 2);
    const std::vector<double> fluxes = sound.section_fluxes();
    EXPECT_NEAR(fluxes[3], 2.3 / 3 + 0.5, 3e-3) << scheme;
    EXPECT_NEAR(fluxes[4], (0.2 + 5.7) * (1 - 2 * square) * std::exp(-square), 6e-3) << scheme;
    const EnergyBalance energy = *sound.summary().energy;
    EXPECT_NEAR(energy.numerical_loss / energy.supplied, 0, 0.01) << scheme;
    EXPECT_LT(sound.summary().conservation_drift, 1e-12) << scheme;
  }
}

TEST(CutCells, TakeSourcesConductorsAndSmoothMaterials)
{
  const std::string inside = "x^2 + y^2 < 10";
  const Settings light = cut_square("maxwell", "periodic", 2) +
                         Settings{fmt::format("Equation/Permittivity=if({}, 3 + x/2, 1)", inside)};
  // Fields that are uniform and stay so.
  const std::vector<std::pair<Settings, std::string>> cases{
      {{"Equation/Source=0; 0; cos(t)"}, "0; 0; 1 + sin(t)"},
      {{"Equation/Source=0; 0; -magnetic_z/4"}, "0; 0; exp(-t/4)"}};
  for (const auto &[source, exact] : cases)
    EXPECT_LT(
        solve(light + source + with_exact(exact) + Settings{"Initial condition/Expression=0; 0; 1"})
            .measurements[2]
            .error.linf,
        1e-4)
        << exact;
  const Summary lossy =
      solve(light + Settings{fmt::format("Equation/Conductivity=if({}, 0.3 + y/20, 0)", inside),
                             "Initial condition/Expression=0; 0; cos(pi*x/6)",
                             "Time stepping/End time=10"});
  EXPECT_NEAR(lossy.energy->physical_loss / (lossy.energy->initial - lossy.energy->final), 1, 0.01);
}

TEST(CutCells, LayersWithSurfacesInThemGainNoEnergy)
{
  const std::vector<Settings> media{
      {"Mesh/Solid=y > 2.3", "Boundary conditions/Solids=free surface"},
      {"Mesh/Solid=y > 1.3 + 0.2*x", "Boundary conditions/Solids=free surface"},
      {"Equation/S speed=if(y > 0.1, 0, 0.55)", "Equation/P speed=if(y > 0.1, 0.4, 1)",
       "Discretization/Predictor=implicit"},
      {"Equation/Density=if(y > 0.15*x, 0.5, 1)", "Discretization/Predictor=sub-steps"}};
  for (const Settings &medium : media)
  {

    Trial solid(cut_square("elasticity", "absorbing", 1500) +
                Settings{"Equation/P speed=1", "Equation/S speed=0.55", "Mesh/Lower corner=-10, -3",
                         "Mesh/Upper corner=10, 4", "Mesh/Cells=20, 7", face_key(2, "=wall"),
                         face_key(3, "=wall"), "Boundary conditions/Absorbing cells=8",
                         "Discretization/Degree=2",
                         fmt::format("Initial condition/Expression=x*{0}; (y + 1)*{0}; 0; 0; 0",
                                     "exp(-x^2 - (y + 1)^2)")} +
                medium);
    const EnergyBalance energy = *solid.finished().summary().energy;
    EXPECT_LT(energy.final, 0.02 * energy.initial) << medium.front();
  }
}

TEST(CutCells, LayersWithThinPostsInThemGainNoEnergy)
{
  Trial solid(cut_square("elasticity", "absorbing", 400) +
              Settings{"Equation/P speed=1", "Equation/S speed=0.6", "Mesh/Lower corner=-13, -10",
                       "Mesh/Upper corner=5, 9", "Mesh/Cells=18, 19", face_key(1, "=wall"),
                       "Boundary conditions/Absorbing cells=8", "Discretization/Degree=3",
                       "Discretization/Predictor=implicit",
                       "Mesh/Solid=x < -6 && sin(2*x) > 0.3 && abs(y) < 1",
                       "Initial condition/Expression=exp(-x^2 - y^2); x*exp(-x^2 - y^2); 0; 0; 0"});
  const EnergyBalance energy = *solid.finished().summary().energy;
  EXPECT_LT(energy.final, 1e-3 * energy.initial);
}
} // namespace
} // namespace ridg::internal
