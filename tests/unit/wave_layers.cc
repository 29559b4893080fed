#include "waves.h"

namespace ridg::internal
{
namespace
{
TEST(Layers, TakeGrazingAndLongWavesByDefault)
{
  for (const auto &[length, period] : {std::pair{70, 10.0}, {6, 200.0}})
  {
    Trial sound(unit_box("acoustics", "absorbing", {-12, -13}, {length + 12, 13}) +
                ricker_source("volume", "0, 0", "#", period) +
                probed(fmt::format("{}, 0", length), period / 20, length + 3.5 * period) +
                Settings{"Boundary conditions/Absorbing cells=10"});
    EXPECT_TRUE(sound.description.warnings.empty());
    EXPECT_LT(share_of_peak(sound.finished().take_samples(), 0,
                            [&, distance = length, own = period](const double time)
                            { return line_source_pressure(distance, own, time); }),
              0.01)
        << length;
  }
}

TEST(Layers, DoNotMagnifyASlowSourceBesideThem)
{
  Trial sound(unit_box("acoustics", "absorbing", {-12, -12}, {18, 12}) +
              ricker_source("volume", "0, 0", "#", 500) + probed("6, 0", 25, 1300) +
              Settings{"Boundary conditions/Absorbing cells=10"});
  EXPECT_LT(share_of_peak(sound.finished().take_samples(), 0,
                          [](const double time) { return line_source_pressure(6, 500, time); }),
            0.01);
}

TEST(Layers, ThatWouldReturnMuchGetAWarning)
{
  const Settings line = unit_box("acoustics", "absorbing", {-6, -5}, {150, 5}) +
                        ricker_source("volume", "0, 0", "#", 10) + probed("130, 0", 1, 200);
  const auto warnings = [&](const Settings &changes)
  { return join(make_case(line + changes).warnings, " "); };
  const Settings thin{"Boundary conditions/Absorbing cells=4"};
  EXPECT_TRUE(mentions(warnings(thin), "Absorbing cells: the layers may return"));
  EXPECT_TRUE(mentions(warnings(thin), "at 86 degrees"));
  EXPECT_TRUE(mentions(warnings(thin + ricker_source("volume", "0, 0", "#", 100) +
                                Settings{"Output/Probes=4, 0", "Time stepping/End time=400",
                                         "Discretization/Predictor=implicit"}),
                       "long waves"));
  EXPECT_EQ(warnings(thin + Settings{"Output/Probes=4, 0"}), "");
}

TEST(Layers, GainNoEnergyFromGuidesInTwentyThousandSteps)
{
  const std::vector<Settings> guides{
      {"Equation/S speed=0.5", face_key(2, "=free surface")},
      {"Equation/S speed=0.125"},

      {"Equation/S speed=if(y > 0, 0, 0.55)", "Equation/P speed=if(y > 0, 0.3, 1)"},
      {"Equation/S speed=0.55", "Equation/Density=if(abs(y) < 2, 1, 1e-3)"},
      {"Equation/S speed=0.55", "Mesh/Solid=y < 0 && x < -6"}};
  for (const Settings &guide : first_or_all(2, guides))
  {
    Trial solid(unit_box("elasticity", "absorbing", {-9, -3}, {9, 3}) +
                Settings{face_key(2, "=wall"), face_key(3, "=free surface"),
                         "Boundary conditions/Absorbing cells=7", "Equation/P speed=1",
                         "Discretization/Predictor=implicit", "Time stepping/End time=17000",
                         "Initial condition/Expression=" +
                             filled("x*#; (y + 0.2)*#; 0; 0; 0", "exp(-x^2 - (y + 0.2)^2)")} +
                guide);
    // The start has no eddies, which would stay in a fluid. Waves that stand still hold a little.
    const EnergyBalance energy = *solid.finished().summary().energy;
    EXPECT_GT(solid.clock().steps, 20000);
    EXPECT_LT(energy.final, 1e-3 * energy.initial) << guide.back();
  }
}

TEST(Layers, BetweenShortStepsGainNoEnergyInAnOpenSolid)
{
  // Waves of five cells along the layer are the first to grow, and then the corners.
  for (const Settings &sides :
       std::vector<Settings>{{face_key(2, "=periodic"), face_key(3, "=periodic")},
                             {face_key(2, "=absorbing"), face_key(3, "=free surface")}})
    for (const std::string degree : {"2", "3"})
    {
      Trial solid(unit_box("elasticity", "wall", {-10, -9}, {2, 1}) + sides +
                  Settings{face_key(0, "=absorbing"), "Boundary conditions/Absorbing cells=8",
                           "Equation/P speed=1", "Equation/S speed=0.6",
                           "Discretization/Predictor=sub-steps", "Discretization/Degree=" + degree,
                           "Time stepping/End time=3000",
                           "Initial condition/Expression=" +
                               filled("x*#; (y + 0.2)*#; 0; 0; 0", "exp(-2*x^2 - 2*(y + 0.2)^2)")});
      const EnergyBalance energy = *solid.finished().summary().energy;
      EXPECT_LT(energy.final, 1e-3 * energy.initial) << sides.back() << degree;
    }
}

TEST(IncidentWave, ArrivesInAnEmptyBox)
{
  const std::string pulse = "ricker(t - 36 - 0.6*x - 0.8*y, 1/20)";
  const std::vector<std::tuple<std::string, std::string, Settings>> waves{
      {"acoustics", "2*#; 0.6*#; 0.8*#", {"Equation/Density=2"}},
      {"maxwell", "-0.8*#; 0.6*#; #", {}},
      {"elasticity",
       "0.8*#; -0.6*#; -0.96*#; 0.96*#; -0.28*#",
       {"Equation/P speed=2", "Equation/S speed=1"}}};
  for (const auto &[name, fields, material] : waves)
    for (const std::string &method : methods)
    {
      const std::string wave = filled(fields, pulse);
      Trial box(unit_box(name, "absorbing", {-10, -9}, {10, 9}) + material + with_exact(wave) +
                Settings{method, "Boundary conditions/Incident wave=" + wave,
                         "Time stepping/End time=38"});
      EXPECT_TRUE(box.start_warnings().empty()) << name;
      const Summary summary = box.finished().summary();
      EXPECT_LT(summary.measurements[0].error.linf, 1e-3) << name << method;
      EXPECT_LT(summary.conservation_drift, 1e-11) << name << method;
      EXPECT_NEAR(summary.energy->numerical_share, 0, 2e-3) << name << method;
    }
}

TEST(IncidentWave, IsReflectedByAnInterfaceAndTheEchoLeaves)
{
  // The impedance goes from 1 to 3, which reflects half. The wave is given in the first material
  // alone.
  Trial line(
      unit_box("acoustics", "absorbing", {-30}, {20}) + probed("-12", 0.5, 110) +
      Settings{"Equation/Density=if(x < 0, 1, 3)", face_key(1, "=outflow"),
               "Boundary conditions/Incident wave=" + filled("#; #", "ricker(t - 55 - x, 1/16)")});
  EXPECT_LT(share_of_peak(line.finished().take_samples(), 0,
                          [](const double time)
                          { return ricker((time - 43) / 16) + 0.5 * ricker((time - 67) / 16); }),
            1e-3);
  const EnergyBalance energy = *line.summary().energy;
  EXPECT_NEAR(energy.left / energy.supplied, 1, 1e-3);
}

TEST(IncidentWave, HasALeadingTailThatIsNoBlowUp)
{
  for (const std::string &method : methods)
  {
    Trial line(unit_box("acoustics", "absorbing", {-10}, {40}) + probed("20", 0.5, 60) +
               Settings{method, "Boundary conditions/Incident wave=" +
                                    filled("#; #", "ricker(t - 25 - x, 1/10)")});
    EXPECT_LT(share_of_peak(line.finished().take_samples(), 0,
                            [](const double time) { return ricker((time - 45) / 10); }),
              2e-3)
        << method;
  }
}

TEST(Layers, AtTheEndOfAPlateWithASourceGetAWarning)
{
  const auto warnings = [](const std::string &bottom)
  {
    return join(Trial(unit_box("elasticity", "absorbing", {-20, -20}, {20, 4}) +
                      ricker_source("force", "0, 0", "0; #", 20) + probed("6, 1", 1, 50) +
                      Settings{face_key(2, "=" + bottom), face_key(3, "=free surface"),
                               "Equation/P speed=1", "Equation/S speed=0.6"})
                    .start_warnings(),
                "");
  };
  EXPECT_TRUE(mentions(warnings("free surface"), "closed guide"));
  EXPECT_EQ(warnings("absorbing"), "");
}

TEST(Layers, WithASourceInThemGetAWarning)
{
  const auto warnings = [](const std::string &source)
  {
    return join(Trial(unit_box("acoustics", "absorbing", {-20}, {20}) +
                      Settings{"Equation/Source=" + source})
                    .start_warnings(),
                "");
  };
  EXPECT_TRUE(mentions(warnings("0; -9.81"), "reaches into an absorbing layer"));
  EXPECT_EQ(warnings("exp(-x^2) - 0.1*pressure; 0"), "");
}

TEST(IncidentWave, ThatIsNoneGetsAMessage)
{
  const Settings slow{"Boundary conditions/Incident wave=sin(x - t/2); sin(x - t/2)"};
  EXPECT_TRUE(mentions(
      join(Trial(unit_box("acoustics", "absorbing", {-9}, {9}) + slow).start_warnings(), ""),
      "misses the equations by 50 %"));
  EXPECT_TRUE(mentions(refusal([&] { make_case(unit_box("acoustics", "wall", {-9}, {9}) + slow); }),
                       "enters by absorbing faces"));
}
} // namespace
} // namespace ridg::internal
